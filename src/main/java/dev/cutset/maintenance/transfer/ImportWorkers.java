package dev.cutset.maintenance.transfer;

import dev.cutset.chore.Background;
import dev.cutset.maintenance.transfer.ImportPatience.ImportAttempt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/** The threads of one import, which are never interrupted, and the bound on its large transfers. */
final class ImportWorkers {
    private final ImportPatience patience;

    /** Each holds stripes of the buffer pool, which requests need too. */
    private final Semaphore transfers;

    ImportWorkers(ImportPatience patience, int workers) {
        this.patience = patience;
        this.transfers = new Semaphore(Math.ceilDiv(workers, 2), true);
    }

    ImportPatience patience() {
        return patience;
    }

    <T> CompletableFuture<T> start(Supplier<T> work) {
        return CompletableFuture.supplyAsync(
                work, task -> Thread.ofVirtual().name("import").start(Background.marked(task)));
    }

    /** Like {@link ImportPatience#persist}, for an attempt that streams a large body. */
    <T> T transfer(String bucket, ImportAttempt<T> attempt) {
        return patience.persist(bucket, () -> {
            transfers.acquireUninterruptibly();
            try {
                patience.checkRunning();
                return attempt.run();
            } finally {
                transfers.release();
            }
        });
    }
}
