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
import dev.cutset.catalog.table.ObjectTable.ObjectWithBlob;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.object.pack.PackBacklog;
import dev.cutset.object.pack.PackSizes;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Component;

/** Objects by bucket and key. A change is durable, and visible on every gateway, when its method returns. */
@Component
public final class ObjectStore {
    private static final int MAX_PARTS = 10_000;
    private static final int OPEN_ATTEMPTS = 20;

    /** One key of a request that deletes several. */
    public record KeyDeletion(String key, Precondition precondition) {}

    public record ObjectRange(long offset, long length) {}

    private final Catalog catalog;
    private final Buckets buckets;
    private final Namespace namespace;
    private final BlobStore blobs;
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
            Namespace namespace,
            BlobStore blobs,
            PutGroups groups,
            PutCommits commits,
            LoggedWrites logged,
            PackBacklog backlog,
            StoredFormat format,
            RandomIds ids,
            Clock clock) {
        this.catalog = catalog;
        this.buckets = buckets;
        this.namespace = namespace;
        this.blobs = blobs;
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

    /** The first half of a PUT. What can be refused without the body is refused before it is read. */
    public ReceivedBody<StoredObject> receive(
            String bucket, String key, long size, InputStream body, Precondition precondition) throws IOException {
        NamingRules.checkKey(key);
        Bucket into = buckets.require(bucket);
        if (!precondition.equals(Precondition.NONE)) {
            precondition.check(catalog.objects().find(bucket, key).orElse(null));
        } else if (size <= PackSizes.MAX_GROUPED_BYTES && format.isCurrent() && !(body instanceof StoredBody)) {
            backlog.requireRoom(into);
            return new ReceivedSmallPut(groups, into, key, BodyReader.readAll(body, (int) size));
        }
        PendingBlob blob = blobs.receive(into.code(), size, body);
        return new ReceivedBlob<>(blob) {
            @Override
            public StoredObject commit(Map<String, String> metadata) throws IOException {
                BlobLabel label = new BlobLabel(ids.next(), 0, bucket, key, clock.instant(), blob.md5Hex(), metadata);
                blob.makeDurable(label);
                return commits.commit(blob, into, null, List.of(StoredObject.of(label, size)), precondition)
                        .getFirst();
            }
        };
    }

    public StoredObject require(String bucket, String key) {
        return require(bucket, key, catalog.objects()::find);
    }

    private <T> T require(String bucket, String key, BiFunction<String, String, Optional<T>> lookUp) {
        NamingRules.checkKey(key);
        return (NamingRules.isBucket(bucket) ? lookUp.apply(bucket, key) : Optional.<T>empty()).orElseThrow(() -> {
            buckets.require(bucket);
            return new StoreException(StoreProblem.NO_SUCH_KEY, "The key does not exist.");
        });
    }

    public ObjectReader open(String bucket, String key) {
        return open(bucket, key, object -> new ObjectRange(0, object.size()));
    }

    /** Opens an object for a range that depends on it, and looks up only the parts that hold that range. */
    public ObjectReader open(String bucket, String key, Function<StoredObject, ObjectRange> range) {
        Pin pin = blobs.pin();
        try {
            for (int attempt = 0; attempt < OPEN_ATTEMPTS; attempt++) {
                ObjectWithBlob found = require(bucket, key, catalog.objects()::locate);
                StoredObject object = found.object();
                ObjectRange wanted = range.apply(object);
                List<Blob> holding = found.blob() == null ? partsOf(object, wanted) : List.of(found.blob());
                // If any is missing, the object was replaced between the look-ups.
                if (found.blob() != null || holdAll(holding, object, wanted)) {
                    pin.narrowTo(object.contentOwner());
                    return new ObjectReader(blobs, object, holding, pin);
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
        long end = parts.getLast().offset() + parts.getLast().size();
        return parts.getFirst().offset() <= range.offset()
                && end >= range.offset() + range.length()
                && parts.stream().mapToLong(Blob::size).sum()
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

    /** Changes what is known of an object, not its bytes. The change may throw to refuse, and may run twice. */
    public StoredObject update(String bucket, String key, UnaryOperator<StoredObject> change) {
        return logged.write(transaction -> namespace.relabel(transaction, change.apply(require(bucket, key))));
    }

    /** Says whether there was an object. */
    public boolean delete(String bucket, String key, Precondition precondition) {
        NamingRules.checkKey(key);
        return logged.write(new Prefetch().bucket(bucket).object(bucket, key), transaction -> {
            buckets.require(bucket);
            Optional<StoredObject> current = catalog.objects().find(bucket, key);
            precondition.check(current.orElse(null));
            current.ifPresent(object -> namespace.remove(transaction, object));
            return current.isPresent();
        });
    }

    /** Deletes keys in one catalog write, each by itself. Returns, in their order, why each was refused if it was. */
    public List<Optional<RuntimeException>> deleteAll(String bucket, List<KeyDeletion> deletions) {
        Prefetch rows = new Prefetch().bucket(bucket);
        deletions.forEach(deletion -> rows.object(bucket, deletion.key()));
        return logged.write(rows, transaction -> {
            buckets.require(bucket);
            List<Optional<RuntimeException>> refusals = new ArrayList<>();
            Set<String> deleted = new HashSet<>();
            for (KeyDeletion deletion : deletions) {
                Optional<StoredObject> current = catalog.objects().find(bucket, deletion.key());
                refusals.add(deleted.contains(deletion.key()) ? Optional.empty() : refusalOf(deletion, current));
                if (refusals.getLast().isEmpty() && deleted.add(deletion.key())) {
                    current.ifPresent(object -> namespace.remove(transaction, object));
                }
            }
            return refusals;
        });
    }

    private static Optional<RuntimeException> refusalOf(KeyDeletion deletion, Optional<StoredObject> current) {
        try {
            NamingRules.checkKey(deletion.key());
            deletion.precondition().check(current.orElse(null));
            return Optional.empty();
        } catch (RuntimeException refusal) {
            return Optional.of(refusal);
        }
    }
}
