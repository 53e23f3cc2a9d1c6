package dev.cutset.object;

import com.github.benmanes.caffeine.cache.Interner;
import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.write.BodyReader;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.ObjectTable.ObjectWithBlob;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.object.encryption.StoredForm;
import dev.cutset.object.pack.PackBacklog;
import dev.cutset.object.pack.PackSizes;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Objects by bucket and key. A change is durable, and visible on every gateway, when its method returns. */
@Component
public final class ObjectStore {
    private static final int MAX_PARTS = 10_000;
    private static final int OPEN_ATTEMPTS = 20;

    public record ObjectRange(long offset, long length) {}

    private final Catalog catalog;
    private final Buckets buckets;
    private final BucketQuotas quotas;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final ObjectEncryption encryption;
    private final PutGroups groups;
    private final PutCommits commits;
    private final LoggedWrites logged;
    private final PackBacklog backlog;
    private final StoredFormat format;
    private final RandomIds ids;
    private final Clock clock;

    /** A slow download keeps the entries of up to 10,000 parts for hours, so the readers of an object share them. */
    private final Interner<Blob> sharedParts = Interner.newWeakInterner();

    ObjectStore(
            Catalog catalog,
            Buckets buckets,
            BucketQuotas quotas,
            Namespace namespace,
            BlobStore blobs,
            ObjectEncryption encryption,
            PutGroups groups,
            PutCommits commits,
            LoggedWrites logged,
            PackBacklog backlog,
            StoredFormat format,
            RandomIds ids,
            Clock clock) {
        this.catalog = catalog;
        this.buckets = buckets;
        this.quotas = quotas;
        this.namespace = namespace;
        this.blobs = blobs;
        this.encryption = encryption;
        this.groups = groups;
        this.commits = commits;
        this.logged = logged;
        this.backlog = backlog;
        this.format = format;
        this.ids = ids;
        this.clock = clock;
    }

    public StoredObject put(String bucket, String key, long size, InputStream body, Map<String, String> metadata)
            throws IOException {
        try (ReceivedBody<StoredObject> received = receive(bucket, key, size, body, Precondition.NONE)) {
            return received.commit(metadata);
        }
    }

    public ReceivedBody<StoredObject> receive(
            String bucket, String key, long size, InputStream body, Precondition precondition) throws IOException {
        return receive(bucket, key, size, body, precondition, new ByBucketDefault());
    }

    /** The first half of a PUT. What can be refused without the body is refused before it is read. */
    public ReceivedBody<StoredObject> receive(
            String bucket, String key, long size, InputStream body, Precondition precondition, EncryptionChoice choice)
            throws IOException {
        NamingRules.checkKey(key);
        Bucket into = buckets.require(bucket);
        quotas.requireRoomForObject(into, key, size);
        StoredForm form = encryption.forObject(into, choice);
        if (!precondition.equals(Precondition.NONE)) {
            precondition.check(catalog.objects().find(bucket, key).orElse(null));
        } else if (size <= PackSizes.MAX_GROUPED_BYTES && format.isCurrent() && !(body instanceof StoredBody)) {
            backlog.requireRoom(into);
            return new ReceivedSmallPut(groups, into, key, BodyReader.readAll(body, (int) size), form);
        }
        PendingBlob blob = form.receive(blobs, into.code(), size, body);
        return new ReceivedBlob<>(blob) {
            @Override
            public StoredObject commit(Map<String, String> metadata) throws IOException {
                BlobLabel label = BucketVersioning.of(into)
                        .newLabel(new BlobLabel(
                                ids.next(),
                                0,
                                bucket,
                                key,
                                clock.instant(),
                                form.etagOf(blob.md5()),
                                form.storedIn(metadata)));
                StoredObject object =
                        StoredObject.of(label, blob.makeDurable(label).size());
                return commits.commit(blob, into, null, List.of(object), precondition)
                        .getFirst();
            }
        };
    }

    public StoredObject require(String bucket, String key) {
        return require(bucket, key, null);
    }

    /**
     * A version that has bytes. Here and below, a null {@code version} means the current one.
     *
     * @throws DeleteMarkerException if it is a delete marker
     */
    public StoredObject require(String bucket, String key, @Nullable VersionId version) {
        if (version == null) {
            return requireCurrent(bucket, key, catalog.objects()::find);
        }
        NamingRules.checkKey(key);
        buckets.require(bucket);
        StoredObject found = catalog.versions()
                .find(bucket, key, version)
                .orElseThrow(() -> new StoreException(StoreProblem.NO_SUCH_VERSION, "The key has no such version."));
        if (found.isMarker()) {
            throw new DeleteMarkerException(found, true);
        }
        return found;
    }

    private <T> T requireCurrent(String bucket, String key, BiFunction<String, String, Optional<T>> lookUp) {
        NamingRules.checkKey(key);
        return (NamingRules.isBucket(bucket) ? lookUp.apply(bucket, key) : Optional.<T>empty())
                .orElseThrow(() -> noSuchKey(buckets.require(bucket), key));
    }

    private StoreException noSuchKey(Bucket bucket, String key) {
        StoredObject latest = BucketVersioning.of(bucket).isVersioned()
                ? catalog.versions().latest(bucket.name(), key).orElse(null)
                : null;
        return latest != null && latest.isMarker()
                ? new DeleteMarkerException(latest, false)
                : new StoreException(StoreProblem.NO_SUCH_KEY, "The key does not exist.");
    }

    private ObjectWithBlob locate(String bucket, String key, @Nullable VersionId version) {
        if (version == null) {
            return requireCurrent(bucket, key, catalog.objects()::locate);
        }
        StoredObject object = require(bucket, key, version);
        return new ObjectWithBlob(
                object,
                object.parts() > 0
                        ? null
                        : catalog.blobs().part(object.contentOwner(), 0).orElse(null));
    }

    public ObjectReader open(String bucket, String key) {
        return open(bucket, key, null);
    }

    public ObjectReader open(String bucket, String key, @Nullable VersionId version) {
        return open(bucket, key, version, null, object -> new ObjectRange(0, object.size()));
    }

    /**
     * Opens a version for a range that depends on it, and looks up only the parts that hold that range.
     *
     * @param customerKey for reading an object that was stored under one
     */
    public ObjectReader open(
            String bucket,
            String key,
            @Nullable VersionId version,
            @Nullable AesKey customerKey,
            Function<StoredObject, ObjectRange> range) {
        Pin pin = blobs.pin();
        try {
            for (int attempt = 0; attempt < OPEN_ATTEMPTS; attempt++) {
                ObjectWithBlob found = locate(bucket, key, version);
                StoredObject object = found.object();
                ObjectRange wanted = range.apply(object);
                List<Blob> holding = found.blob() == null ? partsOf(object, wanted) : List.of(found.blob());
                // If any is missing, the object was replaced between the look-ups.
                if (found.blob() != null || holdAll(holding, object, wanted)) {
                    pin.narrowTo(object.contentOwner());
                    return new ObjectReader(blobs, object, holding, pin, () -> encryption.open(object, customerKey));
                }
            }
            throw new StoreException(StoreProblem.BUSY, "The key is being overwritten faster than it can be opened.");
        } catch (RuntimeException e) {
            pin.close();
            throw e;
        }
    }

    private static boolean holdAll(List<Blob> parts, StoredObject object, ObjectRange range) {
        if (parts.isEmpty() || !isSomeOf(object, range)) {
            return !parts.isEmpty() && parts.size() == object.parts();
        }
        long end = parts.getLast().offset() + parts.getLast().contentBytes();
        return parts.getFirst().offset() <= range.offset()
                && end >= range.offset() + range.length()
                && parts.stream().mapToLong(Blob::contentBytes).sum()
                        == end - parts.getFirst().offset();
    }

    private static boolean isSomeOf(StoredObject object, ObjectRange range) {
        return object.parts() > 1 && range.length() > 0 && range.length() < object.size();
    }

    private List<Blob> partsOf(StoredObject object, ObjectRange range) {
        List<Blob> parts = isSomeOf(object, range)
                ? catalog.blobs().covering(object.id(), range.offset(), range.offset() + range.length(), MAX_PARTS)
                : catalog.blobs().ownedBy(object.id());
        return parts.stream().map(sharedParts::intern).toList();
    }

    public StoredObject update(String bucket, String key, UnaryOperator<StoredObject> change) {
        return update(bucket, key, null, change);
    }

    /**
     * Changes what is known of a version, not its bytes, and never weakens its lock. The change may throw to refuse, and
     * may run twice.
     */
    public StoredObject update(
            String bucket, String key, @Nullable VersionId version, UnaryOperator<StoredObject> change) {
        return logged.write(transaction -> {
            StoredObject found = require(bucket, key, version);
            StoredObject changed = change.apply(found);
            return namespace.relabel(
                    transaction,
                    changed.withMetadata(
                            KeyEnvelope.keptFrom(found.metadata(), changed.metadata()), changed.modified()));
        });
    }

    /** Sets a version's retention or legal hold, as far as the one that it has allows. */
    public StoredObject relock(
            String bucket,
            String key,
            @Nullable VersionId version,
            UnaryOperator<VersionLock> change,
            boolean bypassGovernance) {
        return logged.write(transaction -> {
            BucketVersioning.of(buckets.require(bucket)).requireLock();
            StoredObject found = require(bucket, key, version);
            return namespace.relock(transaction, found, change.apply(VersionLock.of(found)), bypassGovernance);
        });
    }

    /** A plain delete. Says whether it removed an object or added a delete marker. */
    public boolean delete(String bucket, String key, Precondition precondition) {
        DeletionOutcome outcome = delete(bucket, new KeyDeletion(key, precondition));
        return outcome.removed() != null || outcome.marker() != null;
    }

    /** Throws its refusal. */
    public DeletionOutcome delete(String bucket, KeyDeletion deletion) {
        NamingRules.checkKey(deletion.key());
        return logged.write(rowsFor(bucket, List.of(deletion)), transaction -> {
            buckets.require(bucket);
            DeletionOutcome outcome =
                    namespace.delete(transaction, bucket, List.of(deletion)).getFirst();
            if (outcome.refusal() != null) {
                throw outcome.refusal();
            }
            return outcome;
        });
    }

    /** Deletes in one catalog write, each by itself. Returns the outcomes in their order. */
    public List<DeletionOutcome> deleteAll(String bucket, List<KeyDeletion> deletions) {
        return logged.write(rowsFor(bucket, deletions), transaction -> {
            buckets.require(bucket);
            return namespace.delete(transaction, bucket, deletions);
        });
    }

    private static Prefetch rowsFor(String bucket, List<KeyDeletion> deletions) {
        Prefetch rows = new Prefetch().bucket(bucket);
        for (KeyDeletion deletion : deletions) {
            rows.object(bucket, deletion.key());
            if (deletion.version() != null) {
                rows.version(bucket, deletion.key(), deletion.version());
            }
        }
        return rows;
    }
}
