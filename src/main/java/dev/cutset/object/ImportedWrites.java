package dev.cutset.object;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.commit.BatchSerials;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.cluster.RandomIds;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.object.encryption.StoredForm;
import dev.cutset.object.pack.PackBacklog;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Stores versions that come from another store, with their own ids, dates and ETags. Each is committed only if its key is
 * still as the importer saw it, so no client's write is lost to one. None waits for the log: the importer does, at its end.
 *
 * <p>The parameter {@code alongside} runs in the same catalog write, and may throw to refuse it.
 */
@Component
public record ImportedWrites(
        Catalog catalog,
        LoggedWrites logged,
        Buckets buckets,
        BucketQuotas quotas,
        Namespace namespace,
        Uploads uploads,
        BlobStore blobs,
        PutGroups groups,
        PackBacklog backlog,
        ObjectEncryption encryption,
        RandomIds ids,
        Clock clock) {
    /** Marks the uploads that an import has open. */
    private static final String IMPORTING = "cutset-importing";

    private static final int PAGE_UPLOADS = 500;

    /**
     * Where a version goes among those of its key.
     *
     * @param latest the newest one, a delete marker included; null if there is none
     * @param serial 0 to go on top
     */
    public record ImportPlace(@Nullable StoredObject latest, long serial) {
        /** A copy onto itself keeps an object's id, and changes its date. */
        boolean isStill(@Nullable StoredObject now) {
            return (latest == null || now == null)
                    ? (latest == null && now == null)
                    : (latest.id().equals(now.id()) && latest.modified().equals(now.modified()));
        }
    }

    public record ImportedVersion(
            String key,
            VersionId version,
            Instant modified,
            String etag,
            Map<String, String> metadata,
            ImportPlace place) {
        ImportedVersion withMetadata(Map<String, String> other) {
            return new ImportedVersion(key, version, modified, etag, other, place);
        }
    }

    /** A small version with its bytes as they are to be stored, or a delete marker. */
    @SuppressWarnings("ArrayRecordComponent") // only passed along, never compared
    public record SmallImport(ImportedVersion version, byte @Nullable [] stored) {
        public static SmallImport marker(ImportedVersion version) {
            return new SmallImport(version, null);
        }
    }

    /** These keys have changed since their places were chosen. Nothing was stored. */
    public static final class ImportOvertakenException extends RuntimeException {
        private final Set<String> keys;

        ImportOvertakenException(Set<String> keys) {
            this.keys = keys;
        }

        public Set<String> keys() {
            return keys;
        }
    }

    /** A body that has arrived. Closing it uncommitted leaves nothing behind. */
    public interface ReceivedImport extends AutoCloseable {
        byte[] md5();

        StoredObject commit(ImportedVersion version, Consumer<Transaction> alongside) throws IOException;

        @Override
        void close();
    }

    /** Drops the uploads that an earlier import left open in the bucket. */
    public Bucket resume(String bucket) {
        for (List<Upload> page = catalog.uploads().from(bucket, new byte[0], PAGE_UPLOADS);
                !page.isEmpty();
                page = catalog.uploads().after(page.getLast(), PAGE_UPLOADS)) {
            page.stream()
                    .filter(upload -> upload.metadata().containsKey(IMPORTING))
                    .forEach(this::abandon);
        }
        return buckets.require(bucket);
    }

    /** The newest versions of a key, newest first. */
    public List<StoredObject> historyOf(Bucket bucket, String key, int limit) {
        return BucketVersioning.of(buckets.require(bucket.name())).isVersioned()
                ? catalog.versions().ofKey(bucket.name(), key, Long.MAX_VALUE, limit)
                : catalog.objects().find(bucket.name(), key).stream().toList();
    }

    /** It refuses here what would otherwise refuse the whole group. */
    public SmallImport prepare(Bucket bucket, ImportedVersion version, byte[] content, EncryptionChoice choice)
            throws IOException {
        BucketVersioning.of(bucket).checkLockIn(version.metadata());
        StoredForm form = encryption.forObject(bucket, choice);
        return new SmallImport(version.withMetadata(form.storedIn(version.metadata())), form.bytesOf(content));
    }

    /** Stores versions of different keys, all or none, and returns them in their order. */
    public List<StoredObject> storeTogether(Bucket bucket, List<SmallImport> members, Consumer<Transaction> alongside)
            throws IOException {
        List<ImportedVersion> versions =
                members.stream().map(SmallImport::version).toList();
        List<BlobLabel> labels = new ArrayList<>();
        List<byte[]> bodies = new ArrayList<>();
        List<StoredObject> markers = new ArrayList<>();
        for (SmallImport member : members) {
            ImportedVersion version = member.version;
            if (member.stored == null) {
                markers.add(
                        StoredObject.marker(bucket.name(), version.key, ids.next(), version.version, version.modified));
            } else {
                labels.add(labelOf(bucket, version));
                bodies.add(member.stored);
            }
        }
        if (labels.isEmpty()) {
            return catalog.write(
                    rowsFor(bucket, versions), transaction -> put(transaction, bucket, versions, markers, alongside));
        }
        backlog.requireRoom(bucket);
        return groups.writeTogether(bucket, labels, bodies, (blob, pack, objects) -> {
            List<StoredObject> all = new ArrayList<>(objects);
            all.addAll(markers);
            return commit(blob, bucket, pack, versions, all, alongside);
        });
    }

    public ReceivedImport receive(Bucket bucket, String key, long size, InputStream body, EncryptionChoice choice)
            throws IOException {
        quotas.requireRoomForObject(buckets.require(bucket.name()), key, size);
        StoredForm form = encryption.forObject(bucket, choice);
        PendingBlob blob = form.receive(blobs, bucket.code(), size, body);
        return new ReceivedImport() {
            @Override
            public byte[] md5() {
                return blob.md5();
            }

            @Override
            public StoredObject commit(ImportedVersion version, Consumer<Transaction> alongside) throws IOException {
                BlobLabel label = labelOf(bucket, version.withMetadata(form.storedIn(version.metadata)));
                StoredObject object =
                        StoredObject.of(label, blob.makeDurable(label).size());
                return ImportedWrites.this
                        .commit(blob, bucket, null, List.of(version), List.of(object), alongside)
                        .getFirst();
            }

            @Override
            public void close() {
                blob.close();
            }
        };
    }

    /** Give it its parts through {@link Uploads}. */
    public Upload begin(Bucket bucket, String key, EncryptionChoice choice) {
        return uploads.create(bucket.name(), key, Map.of(IMPORTING, "true"), choice);
    }

    public StoredObject complete(
            Bucket bucket, Upload upload, ImportedVersion version, Consumer<Transaction> alongside) {
        return catalog.write(transaction -> {
            uploads.requireOpen(upload);
            List<Blob> parts = Uploads.backToBack(catalog.blobs().ownedBy(upload.id()));
            StoredObject object = new StoredObject(
                    bucket.name(),
                    version.key,
                    upload.id(),
                    parts.stream().mapToLong(Blob::contentBytes).sum(),
                    version.etag,
                    version.modified,
                    parts.size(),
                    KeyEnvelope.keptFrom(upload.metadata(), version.metadata));
            StoredObject stored = put(transaction, bucket, List.of(version), List.of(object), alongside)
                    .getFirst();
            namespace.close(transaction, upload, parts);
            return stored;
        });
    }

    public void abandon(Upload upload) {
        uploads.abortIfOpen(upload);
    }

    /** Changes a version's metadata, which never weakens its lock. Says whether the version was still there. */
    public boolean relabel(
            StoredObject version, UnaryOperator<Map<String, String>> change, Consumer<Transaction> alongside) {
        return catalog.write(transaction -> {
            Optional<StoredObject> held = catalog.versions().withOwner(version.bucket(), version.key(), version.id());
            held.ifPresent(found -> {
                alongside.accept(transaction);
                namespace.relabel(transaction, found.withMetadata(change.apply(found.metadata()), found.modified()));
            });
            return held.isPresent();
        });
    }

    /**
     * A version from before versioning has the serial number 0, so nothing fits beneath it. This gives it the number of its
     * own commit, and waits for the log, since its footers would put it back beneath what is imported next.
     *
     * @param highestSerial one that keeps it behind the next newer version
     */
    public void makeRoomBeneath(StoredObject oldest, long highestSerial) {
        long serial = Math.min(highestSerial, Math.max(1, oldest.sequence()) * BatchSerials.SINCE_FORMAT_2 - 1);
        logged.write(transaction -> catalog.versions()
                .withOwner(oldest.bucket(), oldest.key(), oldest.id())
                .filter(found -> found.serial() == 0)
                .map(found -> namespace.relabel(transaction, found.asVersion(found.versionId(), serial)))
                .isPresent());
    }

    private BlobLabel labelOf(Bucket bucket, ImportedVersion version) {
        StoredObject object = new StoredObject(
                bucket.name(), version.key, ids.next(), 0, version.etag, version.modified, 0, version.metadata);
        StoredObject stamped = BucketVersioning.of(bucket).isVersioned()
                ? object.asVersion(version.version, version.place.serial)
                : object;
        return new BlobLabel(
                object.id(), 0, bucket.name(), version.key, version.modified, version.etag, stamped.labelMetadata());
    }

    private List<StoredObject> commit(
            PendingBlob blob,
            Bucket bucket,
            @Nullable Pack pack,
            List<ImportedVersion> versions,
            List<StoredObject> objects,
            Consumer<Transaction> alongside) {
        return blob.commit(rowsFor(bucket, versions), transaction -> {
            quotas.requireRoomForObjects(buckets.require(bucket.name()), objects);
            if (pack != null) {
                transaction.put(pack);
            }
            return put(transaction, bucket, versions, objects, alongside);
        });
    }

    private static Prefetch rowsFor(Bucket bucket, List<ImportedVersion> versions) {
        Prefetch rows = new Prefetch().bucket(bucket.name());
        for (ImportedVersion version : versions) {
            rows.object(bucket.name(), version.key);
            if (BucketVersioning.of(bucket).isVersioned()) {
                rows.version(bucket.name(), version.key, version.version);
            }
        }
        return rows;
    }

    private @Nullable StoredObject latestOf(Bucket bucket, String key) {
        return catalog.objects()
                .find(bucket.name(), key)
                .or(() -> historyOf(bucket, key, 1).stream().findFirst())
                .orElse(null);
    }

    /** @param objects one for each of the versions, in any order */
    private List<StoredObject> put(
            Transaction transaction,
            Bucket bucket,
            List<ImportedVersion> versions,
            List<StoredObject> objects,
            Consumer<Transaction> alongside) {
        buckets.requireStill(bucket);
        alongside.accept(transaction);
        Set<String> overtaken = versions.stream()
                .filter(version -> !version.place.isStill(latestOf(bucket, version.key)))
                .map(ImportedVersion::key)
                .collect(Collectors.toSet());
        if (!overtaken.isEmpty()) {
            throw new ImportOvertakenException(overtaken);
        }
        Map<String, StoredObject> byKey =
                objects.stream().collect(Collectors.toMap(StoredObject::key, object -> object));
        return versions.stream()
                .map(version -> namespace.putImported(
                        transaction,
                        Objects.requireNonNull(byKey.get(version.key)).asVersion(version.version, version.place.serial),
                        Precondition.NONE))
                .toList();
    }
}
