package dev.cutset.blob.write;

import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.ClientWatch;
import dev.cutset.blob.SlowClients;
import dev.cutset.blob.SpoolFile;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a body into stripes. While one is hashed and written the next is received, if the pool can spare a second
 * buffer. While the upload is {@linkplain SlowClients parked} it has no buffer, and the stripe gathers in the spool.
 */
final class StripeIntake implements AutoCloseable {
    private final BufferPool pool;
    private final Geometry geometry;
    private final BodyReader reader;
    private final ShardFanout fanout;
    private final SpoolFile spool;
    private final ClientWatch watch;

    private @Nullable BufferAllowance allowance;
    private @Nullable StripeBuffer current;
    private @Nullable StripeBuffer other;
    private CompletableFuture<?> otherHashed = CompletableFuture.allOf();

    // Of the stripe being received: the bytes in a slice, those that have come, and those given to the hash.
    private int payload;
    private long received;
    private long hashed;

    /** Waits for buffers: a stripe's, and so many bytes for the body's own use. */
    StripeIntake(
            BufferPool pool,
            SlowClients clients,
            Geometry geometry,
            BodyReader reader,
            long bodysBytes,
            ShardFanout fanout)
            throws IOException {
        this.pool = pool;
        this.geometry = geometry;
        this.reader = reader;
        this.fanout = fanout;
        this.spool = clients.newSpool();
        this.allowance = BufferAllowance.reserve(pool, StripeBuffer.bytesFor(geometry) + bodysBytes, 0);
        this.watch = clients.watch(this::park);
    }

    /** The next stripe's data slices, padded with zeros. Its writes must have begun before the next is asked for. */
    StripeBuffer receive(int stripe) throws IOException {
        payload = geometry.payloadBytes(stripe);
        received = 0;
        hashed = 0;
        if (stripe == 0) {
            current = new StripeBuffer(pool, geometry);
        } else {
            makeRoom();
        }
        long wanted = Math.min((long) geometry.k() * payload, geometry.size() - geometry.stripeStart(stripe));
        while (received < wanted) {
            keep(reader.read(Math.min(wanted - received, payload - received % payload), watch));
            if (current != null) {
                hashUpTo(received - received % payload, current);
            }
        }
        StripeBuffer full = current == null ? resume() : current;
        hashUpTo(wanted, full);
        piecesOf(full, wanted, (long) geometry.k() * payload)
                .forEach(padding -> MemorySegment.ofBuffer(padding).fill((byte) 0));
        return full;
    }

    private void makeRoom() throws IOException {
        boolean slow = watch.nextStripe();
        if (!slow && other == null) {
            allowance = Objects.requireNonNull(allowance).withSecond(pool, StripeBuffer.bytesFor(geometry));
            other = allowance.isDouble() ? new StripeBuffer(pool, geometry) : null;
        }
        if (slow || other == null) {
            fanout.await();
            reader.hashed().join();
        } else {
            StripeBuffer sent = current;
            current = other;
            other = sent;
            otherHashed.join();
            otherHashed = reader.hashed();
        }
        if (slow) {
            watch.park();
        }
    }

    /** The chunk ends with its slice or before. */
    private void keep(ByteBuffer chunk) throws IOException {
        int count = chunk.remaining();
        StripeBuffer buffer = current;
        if (buffer == null) {
            try {
                spool.append(chunk);
            } catch (IOException e) {
                watch.noteSpoolFailure(e);
                buffer = resume();
            }
        }
        if (buffer != null) {
            buffer.slice((int) (received / payload), payload)
                    .asSlice(received % payload)
                    .copyFrom(MemorySegment.ofBuffer(chunk));
        }
        received += count;
    }

    private void hashUpTo(long end, StripeBuffer buffer) {
        if (end > hashed) {
            piecesOf(buffer, hashed, end).forEach(piece -> reader.hash(piece, buffer.buffer()));
            hashed = end;
        }
    }

    /** A range of the stripe's data, with a piece for each slice. */
    private List<ByteBuffer> piecesOf(StripeBuffer buffer, long from, long to) {
        List<ByteBuffer> pieces = new ArrayList<>();
        for (long at = from; at < to; at += pieces.getLast().remaining()) {
            long length = Math.min(to - at, payload - at % payload);
            pieces.add(buffer.slice((int) (at / payload), payload)
                    .asSlice(at % payload, length)
                    .asByteBuffer());
        }
        return pieces;
    }

    private boolean park() throws IOException {
        if (!fanout.isIdle() || !reader.hashed().isDone()) {
            return false;
        }
        try {
            for (ByteBuffer piece : piecesOf(Objects.requireNonNull(current), 0, received)) {
                spool.append(piece);
            }
        } catch (IOException e) {
            spool.clear();
            throw e;
        }
        release();
        return true;
    }

    private StripeBuffer resume() throws IOException {
        allowance = BufferAllowance.reserveAgain(pool, StripeBuffer.bytesFor(geometry));
        watch.resumed();
        StripeBuffer buffer = new StripeBuffer(pool, geometry);
        current = buffer;
        spool.read(spool.endRun(), piecesOf(buffer, 0, received));
        spool.clear();
        return buffer;
    }

    private void release() {
        if (current != null) {
            current.close();
            current = null;
        }
        if (other != null) {
            other.close();
            other = null;
        }
        if (allowance != null) {
            allowance.close();
            allowance = null;
        }
    }

    @Override
    public void close() {
        watch.close();
        release();
        spool.clear();
    }
}
