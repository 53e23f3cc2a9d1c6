package dev.cutset.blob.write;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.cluster.Cluster;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A blob whose bytes have all reached the backends, in files that have no names yet. {@link #makeDurable} and
 * {@link #commit} are the two steps left. Closing it before both are done deletes the shards.
 */
public final class PendingBlob implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(PendingBlob.class);

    private final BlobWriter writer;
    private final ShardFanout shards;
    private final BlobAnnouncement announcement;
    private final CodeRole role;
    private final List<Integer> checksums;
    private final byte[] md5;
    private @Nullable Garbage intent;
    private @Nullable Blob blob;

    /** The commit reported a failure, and may have happened all the same. */
    private boolean inDoubt;

    PendingBlob(
            BlobWriter writer,
            ShardFanout shards,
            BlobAnnouncement announcement,
            CodeRole role,
            List<Integer> checksums,
            byte[] md5) {
        this.writer = writer;
        this.shards = shards;
        this.announcement = announcement;
        this.role = role;
        this.checksums = checksums;
        this.md5 = md5;
    }

    public byte[] md5() {
        return md5.clone();
    }

    public String md5Hex() {
        return HexFormat.of().formatHex(md5);
    }

    /** Records the intent if that is still to do, then gives every shard its footer and its name, and syncs both. */
    public Blob makeDurable(BlobLabel label) throws IOException {
        Cluster cluster = writer.cluster();
        try (shards) {
            intent = writer.intents().writeUnder(announcement.takeIntent(label.owner()), recorded -> {
                // From its intent on, a write holds a drain up. One that ended before did not know of this write.
                shards.shedDrained(writer.catalog().isShared() ? cluster.refresh() : cluster.view());
                Footer footer = new Footer(shards.blob, 0, shards.geometry, checksums, recorded.sequence(), label);
                shards.start(upload -> upload.commit(footer));
                shards.await();
                blob = Blob.of(footer, role == CodeRole.FOR_SMALL_BLOB, shards.slots())
                        .withStandIn(role == CodeRole.STAND_IN);
            });
        }
        return blob();
    }

    /** Once it is durable. */
    public Blob blob() {
        return Objects.requireNonNull(blob);
    }

    /** The number in its footers, from when it is durable until it is committed. */
    public long intentSequence() {
        return Objects.requireNonNull(intent).sequence();
    }

    /** Adds the blob, and makes the caller's own changes in the same write. The work may throw to refuse both. */
    public <T> T commit(Prefetch rows, Function<Transaction, T> work) {
        Garbage standing = Objects.requireNonNull(intent);
        try {
            T result = writer.catalog().write(rows.garbage(standing.id()).blob(shards.blob), transaction -> {
                if (!writer.catalog().garbage().stands(standing)) {
                    throw new StoreException(
                            StoreProblem.UNAVAILABLE, "The write took too long to commit. Send it again.");
                }
                ShardIntents.fulfil(transaction, standing, blob().slots());
                transaction.put(blob());
                return work.apply(transaction);
            });
            intent = null;
            return result;
        } catch (CatalogException e) {
            inDoubt = true;
            throw e;
        }
    }

    @Override
    public void close() {
        shards.close();
        announcement.close();
        if (intent != null && inDoubt) {
            leaveToCollector(intent);
        } else if (intent != null) {
            writer.intents().abandon(intent);
        }
    }

    /**
     * The commit may be in the log although a failover has taken it from the database. So the shards are not deleted
     * here: the collector waits until the log agrees, and a merge gives them back if it does not.
     */
    private void leaveToCollector(Garbage doubtful) {
        Catalog catalog = writer.catalog();
        try {
            catalog.update(transaction -> {
                if (catalog.garbage().stands(doubtful)) {
                    ShardIntents.fulfil(transaction, doubtful, List.of());
                } else if (catalog.blobs().find(doubtful.blob()).isEmpty()) {
                    transaction.supersede(doubtful.blob(), doubtful.owner(), doubtful.slots());
                }
            });
        } catch (CatalogException e) {
            log.warn("The shards of a write that may have failed stay until the catalog is back: {}", e.getMessage());
        }
    }
}
