package dev.cutset.object.encryption;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.CipherSegments;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;

/** Bounds the heap that encrypted transfers hold. The JDK's cipher is fast only on arrays, so they cannot use the pool. */
final class CipherMemory {
    /** How many segments a download decrypts for one write to its client. */
    static final int SEGMENTS_A_WRITE = 4;

    private static final long BYTES_A_TRANSFER = (SEGMENTS_A_WRITE + 1L) * CipherSegments.STORED_BYTES;

    /** Closing it twice is harmless. */
    interface CipherAllowance extends AutoCloseable {
        @Override
        void close();
    }

    private final int maxTransfers;
    private final Semaphore transfers;

    CipherMemory(long maxBytes) {
        this.maxTransfers = Math.clamp(maxBytes / BYTES_A_TRANSFER, 1, Integer.MAX_VALUE);
        this.transfers = new Semaphore(maxTransfers);
    }

    /** Content of one segment passes uncounted, like any small request. */
    CipherAllowance allow(long contentBytes) {
        if (contentBytes <= CipherSegments.CONTENT_BYTES) {
            return () -> {};
        }
        if (!transfers.tryAcquire()) {
            throw new StoreException(
                    StoreProblem.BUSY,
                    "The gateway's heap has room for " + maxTransfers + " encrypted transfers at once. Try again.");
        }
        AtomicBoolean closed = new AtomicBoolean();
        return () -> {
            if (!closed.getAndSet(true)) {
                transfers.release();
            }
        };
    }
}
