package dev.cutset.backend.node.wire;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;

/** Reads a body, one verified frame at a time. A failure frame, wherever it comes, is thrown. */
public final class FrameReader {
    public interface Receiver {
        /** The piece is valid only during the call. */
        void accept(long position, MemorySegment piece) throws IOException;
    }

    private final InputStream in;
    private final CRC32C crc = new CRC32C();
    private final ByteBuffer header = ByteBuffer.allocate(FrameKind.HEADER_BYTES);
    private final AtomicLong dataBytes = new AtomicLong();
    private byte[] payload = new byte[0];

    public FrameReader(InputStream in) {
        this.in = in;
    }

    public <T> T message(Class<T> type) throws IOException {
        int length = next(FrameKind.MESSAGE, FrameKind.MESSAGE.maxBytes);
        return NodeJson.read(payload, length, type);
    }

    /** Fills the target. */
    public void data(MemorySegment target) throws IOException {
        data(target.byteSize(), (position, piece) -> target.asSlice(position).copyFrom(piece));
    }

    public void data(long bytes, Receiver receiver) throws IOException {
        long done = 0;
        while (done < bytes) {
            int length = next(FrameKind.DATA, Math.min(FrameKind.DATA.maxBytes, bytes - done));
            receiver.accept(done, MemorySegment.ofArray(payload).asSlice(0, length));
            done += length;
        }
    }

    /** Checks that the body ends here. */
    public void end() throws IOException {
        if (in.read() >= 0) {
            throw new GarbledException("it goes on after its end");
        }
    }

    /** The data that has arrived, whether or not its frame was complete and sound. Any thread may ask. */
    public long dataBytes() {
        return dataBytes.get();
    }

    private int next(FrameKind expected, long maxBytes) throws IOException {
        fill(header.array(), 0, FrameKind.HEADER_BYTES, false);
        FrameKind frame = header.get(0) == FrameKind.FAILURE.tag ? FrameKind.FAILURE : expected;
        int length = header.getInt(1);
        if (header.get(0) != frame.tag || length < 1 || length > (frame == expected ? maxBytes : frame.maxBytes)) {
            throw new GarbledException("a frame has the wrong kind or length");
        }
        if (payload.length < length + FrameKind.CHECKSUM_BYTES) {
            payload = new byte[length + FrameKind.CHECKSUM_BYTES];
        }
        fill(payload, 0, length, frame == FrameKind.DATA);
        fill(payload, length, length + FrameKind.CHECKSUM_BYTES, false);
        crc.update(header.array());
        crc.update(payload, 0, length);
        if (ByteBuffer.wrap(payload).getInt(length) != (int) crc.getValue()) {
            throw new GarbledException("a frame fails its checksum");
        }
        if (frame == FrameKind.FAILURE) {
            throw NodeJson.read(payload, length, RemoteFailure.class).toException();
        }
        return length;
    }

    private void fill(byte[] bytes, int from, int to, boolean isData) throws IOException {
        int position = from;
        while (position < to) {
            int count = in.read(bytes, position, to - position);
            if (count < 0) {
                throw new GarbledException("it ends too soon");
            }
            position += count;
            if (isData) {
                dataBytes.addAndGet(count);
            }
        }
    }
}
