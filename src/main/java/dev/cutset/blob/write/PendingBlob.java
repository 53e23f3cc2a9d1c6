package dev.cutset.blob.write;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ShardCollector;
import dev.cutset.blob.write.BlobWriter.BlobDescription;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import java.util.function.Function;

/** A blob whose shards are durable, and which is not yet in the catalog. Closing it uncommitted deletes them. */
public final class PendingBlob implements AutoCloseable {
    private final Catalog catalog;
    private final ShardCollector collector;
    private final Blob blob;
    private final BlobDescription description;
    private final Garbage intent;
    private boolean committed;

    PendingBlob(Catalog catalog, ShardCollector collector, Blob blob, BlobDescription description, Garbage intent) {
        this.catalog = catalog;
        this.collector = collector;
        this.blob = blob;
        this.description = description;
        this.intent = intent;
    }

    public Blob blob() {
        return blob;
    }

    public BlobDescription description() {
        return description;
    }

    /** Adds the blob, and makes the caller's own changes in the same write. The work may throw to refuse both. */
    public <T> T commit(Function<Transaction, T> work) {
        T result = catalog.write(transaction -> {
            if (!catalog.garbage().stands(intent)) {
                throw new StoreException(StoreProblem.UNAVAILABLE, "The write took too long to commit. Send it again.");
            }
            transaction.fulfil(intent, blob.slots());
            transaction.put(blob);
            return work.apply(transaction);
        });
        committed = true;
        return result;
    }

    @Override
    public void close() {
        if (!committed) {
            collector.abandon(intent);
        }
    }
}
