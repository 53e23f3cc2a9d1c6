package dev.cutset.maintenance.recode;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.read.ReadContext;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.write.BlobWriter;
import dev.cutset.blob.write.BlobWriter.BlobDescription;
import dev.cutset.blob.write.BlobWriter.BlobTarget;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.repair.Footers;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.UUID;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;

/** Writes a blob again in its bucket's current code, and swaps it in. The object's own entry is never touched. */
@Component
public record BlobRewrites(Catalog catalog, Cluster cluster, ReadContext context, BlobWriter writer, ReadPins pins) {
    private static final Pattern MD5 = Pattern.compile("[0-9a-f]{32}");

    /** A blob that is too small for the bucket's code belongs in Reed-Solomon with the same n and k. */
    public static boolean isOutdated(Blob blob, Bucket bucket) {
        return !blob.code()
                .equals(Geometry.of(bucket.code(), blob.size()).code().spec());
    }

    /** Returns false if the object was deleted or overwritten meanwhile. */
    public boolean rewrite(UUID id, Bucket bucket, Pace pace) throws IOException {
        requireWhole(bucket, cluster.view().writable().size());
        try (ReadPins.Pin pin = pins.pin()) {
            Blob old = catalog.blobs().find(id).orElse(null);
            if (old == null) {
                return false;
            }
            pin.narrowTo(old.owner());
            BlobTarget target = new BlobTarget(bucket, old.key(), old.owner(), old.part());
            try (InputStream body = new Paced(context, old, pace);
                    PendingBlob pending = writer.write(target, old.size(), body, md5 -> describe(old, md5))) {
                requireWhole(bucket, pending.blob().slots().size());
                return pending.commit(transaction -> swap(transaction, id, pending.blob()));
            } catch (Overtaken e) {
                return false;
            }
        }
    }

    /** A write may go without some shards, but a recode has no reason to trade a whole blob for a degraded one. */
    private static void requireWhole(Bucket bucket, int backends) {
        if (backends < bucket.code().n()) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE,
                    "the code needs " + bucket.code().n() + " backends, and " + backends + " take writes.");
        }
    }

    private BlobDescription describe(Blob old, byte[] md5) {
        if (MD5.matcher(old.etag()).matches()
                && !old.etag().equals(HexFormat.of().formatHex(md5))) {
            throw new StoreException(StoreProblem.UNREADABLE, "its bytes do not match its ETag.");
        }
        return new BlobDescription(
                old.written(), old.etag(), Footers.of(old, catalog).label().metadata());
    }

    private boolean swap(Transaction transaction, UUID id, Blob fresh) {
        Blob old = catalog.blobs().find(id).orElseThrow(Overtaken::new);
        transaction.discard(old);
        transaction.put(fresh.atOffset(old.offset()));
        return true;
    }

    private static final class Overtaken extends RuntimeException {}

    private static final class Paced extends StoredBody {
        private final Pace pace;

        Paced(ReadContext context, Blob blob, Pace pace) {
            super(context, blob);
            this.pace = pace;
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            int count = in.read(target, offset, length);
            pace.admit(Math.max(0, count));
            return count;
        }
    }
}
