package dev.cutset.blob;

import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.BufferStagger;
import dev.cutset.shard.Geometry;
import java.lang.foreign.MemorySegment;

/** Room for the n slices of one stripe, each aligned for the kernels. */
public final class StripeBuffer implements AutoCloseable {
    private final Buffer buffer;
    private final long stride;

    public StripeBuffer(BufferPool pool, Geometry geometry) {
        this.buffer = pool.take(bytesFor(geometry));
        this.stride = strideOf(geometry);
    }

    public static long bytesFor(Geometry geometry) {
        return strideOf(geometry) * geometry.n();
    }

    private static long strideOf(Geometry geometry) {
        return BufferStagger.stride(geometry.sliceBytes(0));
    }

    public Buffer buffer() {
        return buffer;
    }

    public MemorySegment slice(int index, long bytes) {
        return buffer.segment().asSlice(index * stride, bytes);
    }

    public MemorySegment[] slices(int first, int end, long bytes) {
        MemorySegment[] slices = new MemorySegment[end - first];
        for (int i = 0; i < slices.length; i++) {
            slices[i] = slice(first + i, bytes);
        }
        return slices;
    }

    @Override
    public void close() {
        buffer.close();
    }
}
