package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.REQUEST_TIMEOUT;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Ends a body that never falls silent, but would hold its buffers for days. Only the time spent waiting for the client
 * counts, so a slow disk is not blamed on it.
 */
public final class TrickleGuard extends BulkInputStream {
    private static final long MIN_BYTES_PER_SECOND = 500;
    private static final long NANOS_PER_BYTE = TimeUnit.SECONDS.toNanos(1) / MIN_BYTES_PER_SECOND;

    private final InputStream body;
    private final long allowedLagNanos;
    private final LongSupplier nanoTime;

    /** How far the body is behind the least rate. A fast start earns no credit. */
    private long lagNanos;

    public TrickleGuard(InputStream body, Duration allowedLag, LongSupplier nanoTime) {
        this.body = body;
        this.allowedLagNanos = allowedLag.toNanos();
        this.nanoTime = nanoTime;
    }

    @Override
    protected int readSome(byte[] into, int offset, int length) throws IOException {
        long startNanos = nanoTime.getAsLong();
        int count = body.read(into, offset, length);
        if (count > 0) {
            lagNanos = Math.max(0, lagNanos + (nanoTime.getAsLong() - startNanos) - count * NANOS_PER_BYTE);
            if (lagNanos > allowedLagNanos) {
                throw REQUEST_TIMEOUT.because("The body came at under " + MIN_BYTES_PER_SECOND + " bytes a second.");
            }
        }
        return count;
    }
}
