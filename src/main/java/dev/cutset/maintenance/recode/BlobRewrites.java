package dev.cutset.maintenance.recode;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.read.RangeStream;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Namespace;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;

/** Writes a blob again in its bucket's current code, and swaps it in. The object's own entry is never touched. */
@Component
public record BlobRewrites(Catalog catalog, Cluster cluster, BlobStore blobs, Namespace namespace) {
    private static final Pattern MD5 = Pattern.compile("[0-9a-f]{32}");

    /** A blob that is too small for the bucket's code belongs in Reed-Solomon with the same n and k. */
    public static boolean isOutdated(Blob blob, Bucket bucket) {
        return !blob.code()
                .equals(Geometry.of(bucket.code(), blob.size()).code().spec());
    }

    /** Returns false if the object was deleted or overwritten meanwhile. */
    public boolean rewrite(UUID id, Bucket bucket, Pace pace) throws IOException {
        requireWhole(bucket, cluster.view().writable().size());
        try (Pin pin = blobs.pin()) {
            Blob old = catalog.blobs().find(id).orElse(null);
            if (old == null) {
                return false;
            }
            pin.narrowTo(old.owner());
            try (InputStream body = new PacedBody(blobs.read(List.of(old), old.offset(), old.size()), pace);
                    PendingBlob pending = blobs.receive(bucket.code(), old.size(), body)) {
                if (MD5.matcher(old.label().etag()).matches()
                        && !old.label().etag().equals(pending.md5Hex())) {
                    throw new StoreException(StoreProblem.UNREADABLE, "its bytes do not match its ETag.");
                }
                Blob fresh = pending.makeDurable(namespace.footerOf(old).label());
                requireWhole(bucket, fresh.slots().size());
                return pending.commit(transaction -> {
                    namespace.swap(transaction, catalog.blobs().find(id).orElseThrow(Overtaken::new), fresh);
                    return true;
                });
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

    private static final class Overtaken extends RuntimeException {}

    private static final class PacedBody extends StoredBody {
        private final Pace pace;

        PacedBody(RangeStream bytes, Pace pace) {
            super(bytes);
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
