package dev.cutset.maintenance.recode;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.Md5;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Buckets;
import dev.cutset.object.CopyFooters;
import dev.cutset.object.Namespace;
import dev.cutset.object.pack.PackSizes;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** Writes a blob again in its bucket's current code, and swaps it in. The object's own entry is never touched. */
@Component
public record BlobRewrites(
        Catalog catalog, Cluster cluster, BlobStore blobs, Namespace namespace, CopyFooters footers) {

    /** Unless it is a sealed pack, a blob that is too small for the bucket's code belongs in Reed-Solomon with the same n and k. */
    public static boolean isOutdated(Blob blob, Bucket bucket) {
        return !blob.code()
                .equals(
                        isSealedPack(blob)
                                ? bucket.code()
                                : Geometry.of(bucket.code(), blob.size()).code().spec());
    }

    /** Returns false if the object was deleted or overwritten meanwhile. */
    public boolean rewrite(UUID id, Bucket bucket, Pace pace) throws IOException {
        Buckets.requireWhole(bucket, cluster.view().writable().size());
        try (Pin pin = blobs.pin()) {
            Blob old = catalog.blobs().find(id).orElse(null);
            if (old == null) {
                return false;
            }
            pin.narrowTo(old.owner());
            // An ETag says nothing of encrypted bytes.
            boolean encrypted =
                    CipherSegments.isEncrypted(footers.of(old).label().metadata());
            try (InputStream body = new PacedBody(blobs.read(List.of(old), old.offset(), old.size()), pace);
                    PendingBlob pending = isSealedPack(old)
                            ? blobs.receiveExactly(PackSizes.sealed(bucket.code(), old.size()), cluster.view(), body)
                            : blobs.receiveWithoutStandIn(bucket.code(), old.size(), body)) {
                if (!encrypted) {
                    Md5.requireETag(old.label().etag(), pending.md5Hex());
                }
                Blob fresh = pending.makeDurable(labelForCopyOf(old));
                Buckets.requireWhole(bucket, fresh.slots().size());
                return pending.commit(new Prefetch(), transaction -> {
                    namespace.swap(
                            transaction, catalog.blobs().find(id).orElseThrow(RewriteOvertakenException::new), fresh);
                    return true;
                });
            } catch (RewriteOvertakenException e) {
                return false;
            }
        }
    }

    private BlobLabel labelForCopyOf(Blob old) {
        BlobLabel label = footers.of(old).label();
        if (!label.namesAPack() || isSealedPack(old)) {
            return label;
        }
        long committed = catalog.versions().inPack(old.owner(), Pack.of(label).members()).stream()
                .mapToLong(StoredObject::sequence)
                .min()
                .orElse(0);
        return Pack.recodedGroup(label, committed);
    }

    private static boolean isSealedPack(Blob blob) {
        return blob.label().namesAPack() && Pack.of(blob.label()).sealed();
    }

    private static final class RewriteOvertakenException extends RuntimeException {}

    private static final class PacedBody extends StoredBody {
        private final Pace pace;

        PacedBody(VerifiedStream bytes, Pace pace) {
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
