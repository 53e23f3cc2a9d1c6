package dev.cutset.s3.http;

import static dev.cutset.s3.wire.S3Error.SLOW_DOWN;

import dev.cutset.s3.wire.S3Exception;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;

/**
 * Bounds what requests hold between them, since their threads cost nothing and bound nothing. Whatever does not fit gets
 * {@code SlowDown} at once. Transfers have a limit of their own, so that small requests are served when that is reached.
 */
@Component
public final class RequestLimits {
    /** A request with a longer body, or a longer object in its answer, is a transfer. */
    static final int MAX_SMALL_BYTES = 128 << 10;

    private static final int HEAP_BYTES_A_TRANSFER = 256 << 10;

    /** A node keeps no more unfinished shards on one disk. */
    private static final int MAX_DEFAULT_TRANSFERS = 4096;

    private static final int MIN_SMALL_REQUESTS = 256;
    private static final int CONNECTIONS_A_REQUEST = 4;

    /** What any request may hold without its being counted. */
    private static final int FREE_HEAP_BYTES = 16 << 10;

    private final int maxTransfers;
    private final int maxRequests;
    private final long maxHeapBytes;
    private final AtomicLong requests = new AtomicLong();
    private final AtomicLong transfers = new AtomicLong();
    private final AtomicLong heapBytes = new AtomicLong();
    private final AtomicLong refusals = new AtomicLong();

    @Autowired
    RequestLimits(S3Settings settings) {
        this(settings, Runtime.getRuntime().maxMemory());
    }

    RequestLimits(S3Settings settings, long heapSizeBytes) {
        Integer chosen = settings.maxTransfers();
        this.maxTransfers =
                chosen != null ? chosen : Math.clamp(heapSizeBytes / HEAP_BYTES_A_TRANSFER, 1, MAX_DEFAULT_TRANSFERS);
        this.maxRequests = maxTransfers + Math.max(maxTransfers, MIN_SMALL_REQUESTS);
        this.maxHeapBytes = heapSizeBytes / 4;
    }

    /** More than requests, for those that are idle and those that are being refused. */
    public int maxConnections() {
        return CONNECTIONS_A_REQUEST * maxRequests;
    }

    int maxTransfers() {
        return maxTransfers;
    }

    long transfers() {
        return transfers.get();
    }

    long refusals() {
        return refusals.get();
    }

    RequestClaim newClaim() {
        return new RequestClaim();
    }

    private static boolean tryAdd(AtomicLong total, long amount, long limit) {
        return total.getAndUpdate(now -> now + amount <= limit ? now + amount : now) + amount <= limit;
    }

    private S3Exception refuse(String cause) {
        refusals.incrementAndGet();
        return SLOW_DOWN.because(cause);
    }

    /** What one request has been granted. */
    final class RequestClaim {
        private boolean admitted;
        private boolean transfer;
        private long heldBytes;

        void admit() {
            if (!admitted && !tryAdd(requests, 1, maxRequests)) {
                throw refuse("The gateway is serving " + maxRequests + " requests, which is its limit."
                        + " Send fewer at once, or raise cutset.s3.max-transfers.");
            }
            admitted = true;
        }

        void beginTransfer() {
            if (!transfer && !tryAdd(transfers, 1, maxTransfers)) {
                throw refuse("The gateway is serving " + maxTransfers + " uploads and downloads, which is its limit."
                        + " Send fewer at once, or raise cutset.s3.max-transfers.");
            }
            transfer = true;
        }

        /** Room on the heap for a small object. */
        void holdObject(long bytes) {
            hold(bytes, maxHeapBytes);
        }

        /** Room for more of a document. Documents can be large, so they leave half of the room to objects. */
        void holdDocument(long bytes) {
            hold(bytes, maxHeapBytes / 2);
        }

        private void hold(long bytes, long limit) {
            long counted = countedOf(heldBytes + bytes) - countedOf(heldBytes);
            if (counted > 0 && !tryAdd(heapBytes, counted, limit)) {
                throw refuse("Other requests' bodies fill the gateway's memory for them."
                        + " Send fewer at once, or give it a larger heap.");
            }
            heldBytes += bytes;
        }

        private static long countedOf(long bytes) {
            return Math.max(0, bytes - FREE_HEAP_BYTES);
        }

        void release() {
            if (admitted) {
                requests.decrementAndGet();
            }
            if (transfer) {
                transfers.decrementAndGet();
            }
            if (heldBytes > FREE_HEAP_BYTES) {
                heapBytes.addAndGet(-countedOf(heldBytes));
            }
            admitted = false;
            transfer = false;
            heldBytes = 0;
        }
    }
}
