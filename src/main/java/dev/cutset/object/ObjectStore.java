package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.read.ReadContext;
import dev.cutset.blob.write.BlobWriter;
import dev.cutset.blob.write.BlobWriter.BlobDescription;
import dev.cutset.blob.write.BlobWriter.BlobTarget;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.ObjectTable.Located;
import dev.cutset.cluster.RandomIds;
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

    /** A check of what a key holds, made atomically with a change to it. It throws to refuse, and may run twice. */
    public interface Precondition {
        Precondition NONE = _ -> {};

        void check(@Nullable StoredObject current);
    }

    public record ObjectRange(long offset, long length) {}

    private final Catalog catalog;
    private final Buckets buckets;
    private final BlobWriter writer;
    private final ReadContext context;
    private final ReadPins pins;
    private final RandomIds ids;
    private final Clock clock;

    ObjectStore(
            Catalog catalog,
            Buckets buckets,
            BlobWriter writer,
            ReadContext context,
            ReadPins pins,
            RandomIds ids,
            Clock clock) {
        this.catalog = catalog;
        this.buckets = buckets;
        this.writer = writer;
        this.context = context;
        this.pins = pins;
        this.ids = ids;
        this.clock = clock;
    }

    public StoredObject put(String bucket, String key, long size, InputStream body, Map<String, String> metadata)
            throws IOException {
        return put(bucket, key, size, body, _ -> metadata, Precondition.NONE);
    }

    /**
     * Stores an object, or leaves the key as it was. What can be refused without the body is refused before it is read.
     *
     * @param metadata gets the MD5 after the last byte, and may throw to refuse the write
     */
    public StoredObject put(
            String bucket,
            String key,
            long size,
            InputStream body,
            Function<byte[], Map<String, String>> metadata,
            Precondition precondition)
            throws IOException {
        NamingRules.checkKey(key);
        Bucket into = buckets.require(bucket);
        if (!precondition.equals(Precondition.NONE)) {
            precondition.check(catalog.objects().find(bucket, key).orElse(null));
        }
        BlobTarget target = new BlobTarget(into, key, ids.next(), 0);
        try (PendingBlob pending = writer.write(
                target, size, body, md5 -> BlobDescription.of(clock.instant(), md5, metadata.apply(md5)))) {
            BlobDescription known = pending.description();
            StoredObject object = new StoredObject(
                    bucket, key, target.owner(), size, known.etag(), known.written(), 0, known.metadata());
            return pending.commit(transaction -> install(transaction, object, precondition));
        }
    }

    /** Within a catalog write, puts an object whose blobs are in place at its key, and discards what was there. */
    public StoredObject install(Transaction transaction, StoredObject object, Precondition precondition) {
        buckets.require(object.bucket());
        Optional<StoredObject> current = catalog.objects().find(object.bucket(), object.key());
        precondition.check(current.orElse(null));
        current.ifPresent(old -> catalog.blobs().ownedBy(old.id()).forEach(transaction::discard));
        transaction.put(object);
        return object;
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
        ReadPins.Pin pin = pins.pin();
        try {
            for (int attempt = 0; attempt < OPEN_ATTEMPTS; attempt++) {
                Located found = require(bucket, key, catalog.objects()::locate);
                StoredObject object = found.object();
                ObjectRange wanted = range.apply(object);
                List<Blob> blobs = found.blob() == null ? partsOf(object, wanted) : List.of(found.blob());
                // An object's blobs go all at once, so having none means that it was replaced between the look-ups.
                if (!blobs.isEmpty()) {
                    pin.narrowTo(object.id());
                    return new ObjectReader(context, object, blobs, pin);
                }
            }
            throw new StoreException(StoreProblem.BUSY, "The key is being overwritten faster than it can be opened.");
        } catch (RuntimeException e) {
            pin.close();
            throw e;
        }
    }

    private List<Blob> partsOf(StoredObject object, ObjectRange range) {
        boolean some = object.parts() > 1 && range.length() > 0 && range.length() < object.size();
        return some
                ? catalog.blobs().covering(object.id(), range.offset(), range.offset() + range.length(), MAX_PARTS)
                : catalog.blobs().ownedBy(object.id());
    }

    /** Changes what is known of an object, not its bytes. The change may throw to refuse, and may run twice. */
    public StoredObject update(String bucket, String key, UnaryOperator<StoredObject> change) {
        return catalog.write(transaction -> {
            StoredObject changed = change.apply(require(bucket, key));
            transaction.put(changed);
            return changed;
        });
    }

    /** Says whether there was an object. */
    public boolean delete(String bucket, String key, Precondition precondition) {
        return catalog.write(transaction -> delete(transaction, bucket, key, precondition));
    }

    /** Deletes within a catalog write, which may delete several different keys. If this throws, it changed nothing. */
    public boolean delete(Transaction transaction, String bucket, String key, Precondition precondition) {
        NamingRules.checkKey(key);
        buckets.require(bucket);
        Optional<StoredObject> current = catalog.objects().find(bucket, key);
        precondition.check(current.orElse(null));
        current.ifPresent(object -> {
            transaction.remove(object);
            catalog.blobs().ownedBy(object.id()).forEach(transaction::discard);
        });
        return current.isPresent();
    }
}
