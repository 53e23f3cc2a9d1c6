package dev.cutset.object;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.RandomIds;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.object.encryption.StoredForm;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Multipart uploads. Each part is a blob, coded and durable as soon as it has arrived. Completing an upload moves no
 * bytes: one catalog write gives the chosen parts their offsets and puts the object, which takes the upload's id.
 */
@Component
public final class Uploads {
    private static final Pattern ID = Pattern.compile("[0-7][0-9a-f]{7}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
    private static final int BITS_BELOW_TIME = 16;

    /** What an object is to be made of: some of its upload's parts, by rising number, and its metadata. */
    public record ChosenParts(List<Blob> parts, Map<String, String> metadata) {}

    private final Catalog catalog;
    private final Buckets buckets;
    private final BucketQuotas quotas;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final ObjectEncryption encryption;
    private final LoggedWrites logged;
    private final RandomIds ids;
    private final Clock clock;

    Uploads(
            Catalog catalog,
            Buckets buckets,
            BucketQuotas quotas,
            Namespace namespace,
            BlobStore blobs,
            ObjectEncryption encryption,
            LoggedWrites logged,
            RandomIds ids,
            Clock clock) {
        this.catalog = catalog;
        this.buckets = buckets;
        this.quotas = quotas;
        this.namespace = namespace;
        this.blobs = blobs;
        this.encryption = encryption;
        this.logged = logged;
        this.ids = ids;
        this.clock = clock;
    }

    public static Optional<UUID> parseId(String text) {
        return ID.matcher(text).matches() ? Optional.of(UUID.fromString(text)) : Optional.empty();
    }

    /** An id begins with its upload's time, so that a listing can resume behind an upload that is gone. */
    static Instant initiated(UUID id) {
        return Instant.ofEpochMilli(id.getMostSignificantBits() >>> BITS_BELOW_TIME);
    }

    public Upload create(String bucket, String key, Map<String, String> metadata) {
        return create(bucket, key, metadata, new ByBucketDefault());
    }

    public Upload create(String bucket, String key, Map<String, String> metadata, EncryptionChoice choice) {
        NamingRules.checkKey(key);
        StoredForm form = encryption.forObject(buckets.require(bucket), choice);
        UUID random = ids.next();
        UUID id = new UUID(
                clock.millis() << BITS_BELOW_TIME | (random.getMostSignificantBits() & 0xffff),
                random.getLeastSignificantBits());
        Upload upload = new Upload(id, bucket, key, initiated(id), form.storedIn(metadata));
        return logged.write(transaction -> {
            BucketVersioning.of(buckets.require(bucket)).checkLockIn(metadata);
            namespace.open(transaction, upload);
            return upload;
        });
    }

    /** An id counts only with its own bucket and key, since those are what a client's rights are checked on. */
    public Upload require(String bucket, String key, String id) {
        buckets.require(bucket);
        return parseId(id)
                .flatMap(catalog.uploads()::find)
                .filter(upload -> upload.bucket().equals(bucket) && upload.key().equals(key))
                .orElseThrow(Uploads::noSuchUpload);
    }

    /** The object that an upload became, if that is still a version of its key. Its completion may be acknowledged again. */
    public Optional<StoredObject> completed(String bucket, String key, String id) {
        buckets.require(bucket);
        Optional<StoredObject> found =
                parseId(id).flatMap(owner -> catalog.versions().withOwner(bucket, key, owner));

        found.ifPresent(_ -> logged.awaitAll());
        return found;
    }

    public ReceivedBody<Blob> receivePart(Upload upload, int number, long size, InputStream body) throws IOException {
        return receivePart(upload, number, size, body, null);
    }

    /** The first half of storing a part, in place of any that has its number. */
    public ReceivedBody<Blob> receivePart(
            Upload upload, int number, long size, InputStream body, @Nullable AesKey customerKey) throws IOException {
        Bucket into = buckets.require(upload.bucket());
        quotas.requireRoomForPart(into, upload, number, size);
        StoredForm form = encryption.forPart(upload, number, customerKey);
        PendingBlob blob = form.receive(blobs, into.code(), size, body);
        return new ReceivedBlob<>(blob) {
            @Override
            public Blob commit(Map<String, String> metadata) throws IOException {
                Blob part = blob.makeDurable(new BlobLabel(
                        upload.id(),
                        number,
                        upload.bucket(),
                        upload.key(),
                        clock.instant(),
                        form.etagOf(blob.md5()),
                        form.storedIn(metadata)));
                boolean replaced = blob.commit(new Prefetch().bucket(into.name()), transaction -> {
                    requireOpen(upload);
                    quotas.requireRoomForPart(buckets.require(into.name()), upload, number, size);
                    return namespace.putPart(transaction, part);
                });
                if (replaced) {
                    logged.awaitAll(); // the footers of the two may not tell which was committed last
                }
                return part;
            }
        };
    }

    /** The parts of an upload or of a completed object that are numbered above {@code after}. */
    public List<Blob> parts(UUID owner, int after, int limit) {
        return catalog.blobs().partsFrom(owner, after + 1, limit);
    }

    /**
     * The parts of a completed object by position, whatever gaps their numbers had. Empty if the object has been replaced.
     *
     * @param skipped how many of the first to leave out
     */
    public List<Blob> partsByPosition(StoredObject object, int skipped, int limit) {
        boolean hasGaps = !parts(object.id(), object.parts(), 1).isEmpty();
        return hasGaps
                ? catalog.blobs().ownedBy(object.id()).stream()
                        .skip(skipped)
                        .limit(limit)
                        .toList()
                : parts(object.id(), skipped, limit);
    }

    /**
     * Turns an upload into its object and discards the parts left out, or changes nothing.
     *
     * @param choose gets all the parts; it may throw to refuse, and may run twice
     */
    public StoredObject complete(Upload upload, Function<List<Blob>, ChosenParts> choose, Precondition precondition) {
        return logged.write(transaction -> {
            requireOpen(upload);
            ChosenParts assembly = choose.apply(catalog.blobs().ownedBy(upload.id()));
            List<Blob> parts = backToBack(assembly.parts());
            StoredObject object = new StoredObject(
                    upload.bucket(),
                    upload.key(),
                    upload.id(),
                    parts.stream().mapToLong(Blob::contentBytes).sum(),
                    etagOf(parts.stream().map(part -> part.label().etag()).toList()),
                    transaction.now(),
                    parts.size(),
                    VersionLock.in(upload.metadata())
                            .storedIn(KeyEnvelope.keptFrom(upload.metadata(), assembly.metadata())));
            return namespace.complete(transaction, upload, object, parts, precondition);
        });
    }

    /** The parts with their offsets in the object that they make. */
    static List<Blob> backToBack(List<Blob> parts) {
        List<Blob> placed = new ArrayList<>();
        long offset = 0;
        for (Blob part : parts) {
            placed.add(part.atOffset(offset));
            offset += part.contentBytes();
        }
        return placed;
    }

    /** The MD5 of the parts' binary MD5s, a dash, and their count. */
    public static String etagOf(List<String> partETags) {
        MessageDigest md5 = Md5.newDigest();
        partETags.forEach(etag -> md5.update(HexFormat.of().parseHex(etag)));
        return HexFormat.of().formatHex(md5.digest()) + "-" + partETags.size();
    }

    /** Like {@link #require}. A client that repeats an abort takes its refusal for a success, so that waits for the log. */
    public Upload requireToAbort(String bucket, String key, String id) {
        try {
            return require(bucket, key, id);
        } catch (StoreException gone) {
            logged.awaitAll();
            throw gone;
        }
    }

    public void abort(Upload upload) {
        boolean wasOpen = abortIfOpen(upload);
        logged.awaitAll();
        if (!wasOpen) {
            throw noSuchUpload();
        }
    }

    /** An upload that was completed meanwhile is left alone: its parts are an object's now. */
    boolean abortIfOpen(Upload upload) {
        return catalog.write(transaction -> {
            boolean open = isOpen(upload);
            if (open) {
                namespace.abort(transaction, upload);
            }
            return open;
        });
    }

    private boolean isOpen(Upload upload) {
        return catalog.uploads().find(upload.id()).isPresent();
    }

    void requireOpen(Upload upload) {
        if (!isOpen(upload)) {
            throw noSuchUpload();
        }
    }

    private static StoreException noSuchUpload() {
        return new StoreException(
                StoreProblem.NO_SUCH_UPLOAD,
                "The upload does not exist. It may have been completed or aborted, or have expired.");
    }
}
