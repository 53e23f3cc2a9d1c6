package dev.cutset.object.pack;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.ExtentStream;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RandomIds;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.Namespace;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.pack.PackContent.PackBytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Writes one sealed pack out of small blobs and other packs. At every moment each object points at durable shards:
 *
 * <ol>
 *   <li>The live members are read, and each is held to its checksum.
 *   <li>The pack is written with all n shards and committed. Nothing points at it yet.
 *   <li>The members are pointed at it in batches, each only if it is still a version of its key, in the old place.
 *   <li>A source is released in a write that finds nothing pointing at it.
 * </ol>
 *
 * <p>A crash leaves at worst a pack that is partly or wholly dead, which the repacker deals with like any other.
 */
@Component
public record PackSealer(
        Catalog catalog, Cluster cluster, BlobStore blobs, Namespace namespace, RandomIds ids, Clock clock) {
    private static final Logger log = LoggerFactory.getLogger(PackSealer.class);
    private static final int MEMBERS_PER_WRITE = 250;

    /** Some or all of the objects that one blob holds, in the order of their bytes. */
    record PackSource(Blob blob, List<StoredObject> members) {}

    /**
     * The caller holds a pin from before it looked the sources up. Returns how many objects moved.
     *
     * @param unreadable is told the owner of each source from which an object could not be read
     */
    int seal(Bucket bucket, List<PackSource> sources, ClusterView view, Pace pace, Consumer<UUID> unreadable)
            throws IOException {
        PackContent content = new PackContent(ids.next());
        List<StoredObject> read = new ArrayList<>();
        for (PackSource source : sources) {
            pace.admit(source.blob.size());
            try {
                gather(source, (object, bytes) -> {
                    content.add(object, bytes);
                    read.add(object);
                });
            } catch (StoreException e) {
                if (e.kind() != StoreProblem.UNREADABLE) {
                    throw e;
                }
                log.warn("Blob {} stays unpacked for now: {}", source.blob.id(), e.getMessage());
                unreadable.accept(source.blob.owner());
            }
        }
        if (read.isEmpty()) {
            return 0;
        }
        Pack pack = write(bucket, content, view);
        int moved = 0;
        for (int from = 0; from < read.size(); from += MEMBERS_PER_WRITE) {
            pace.admit(0);
            int to = Math.min(read.size(), from + MEMBERS_PER_WRITE);
            moved += repoint(
                    bucket, pack, read.subList(from, to), content.members().subList(from, to));
        }
        releaseEmpty(Stream.concat(
                        sources.stream()
                                .map(PackSource::blob)
                                .filter(blob -> blob.label().namesAPack())
                                .map(Blob::owner),
                        Stream.of(pack.id()))
                .toList());
        return moved;
    }

    private void gather(PackSource source, BiConsumer<StoredObject, byte[]> into) throws IOException {
        Blob blob = source.blob;
        if (!blob.label().namesAPack()) {
            byte[] bytes = readAll(blobs.read(List.of(blob), 0, blob.size()), blob.size());
            if (!CipherSegments.isEncrypted(source.members.getFirst().metadata())) {
                Md5.requireETag(blob.label().etag(), Md5.hexOf(bytes));
            }
            into.accept(source.members.getFirst(), bytes);
            return;
        }
        long position = extentOf(source.members.getFirst()).offset();
        long end = source.members.stream()
                .mapToLong(member -> extentOf(member).offset() + member.storedBytes())
                .max()
                .orElseThrow();
        List<StoredObject> doubtful = new ArrayList<>();
        try (VerifiedStream all =
                blobs.read(List.of(blob), position, end - position).reserve()) {
            for (StoredObject member : source.members) {
                byte[] bytes = new byte[(int) member.storedBytes()];
                // An empty member may share its offset with the one before it.
                if (bytes.length > 0) {
                    all.skipNBytes(extentOf(member).offset() - position);
                    position = extentOf(member).offset() + (long) all.readNBytes(bytes, 0, bytes.length);
                }
                if (ExtentStream.crcOf(ByteBuffer.wrap(bytes))
                        == extentOf(member).crc()) {
                    into.accept(member, bytes);
                } else {
                    doubtful.add(member);
                }
            }
        }
        for (StoredObject member : doubtful) {
            long size = member.storedBytes();
            into.accept(member, readAll(blobs.read(blob, ObjectReader.runOf(member), 0, size), size));
        }
    }

    private static byte[] readAll(VerifiedStream stream, long size) throws IOException {
        try (stream) {
            byte[] bytes = new byte[(int) size];
            stream.reserve().transferTo(ByteBuffer.wrap(bytes)::put);
            return bytes;
        }
    }

    private Pack write(Bucket bucket, PackContent content, ClusterView view) throws IOException {
        Pack pack = content.entry(bucket.name(), true, clock.instant());
        PackBytes bytes = content.bytes(size -> PackSizes.padded(bucket.code(), size));
        try (PendingBlob pending =
                blobs.receiveExactly(PackSizes.sealed(bucket.code(), bytes.size()), view, bytes.stream())) {
            Buckets.requireWhole(
                    bucket,
                    pending.makeDurable(pack.label(pending.md5Hex())).slots().size());
            return pending.commit(new Prefetch(), transaction -> {
                transaction.put(pack);
                return pack;
            });
        }
    }

    private int repoint(Bucket bucket, Pack pack, List<StoredObject> before, List<StoredObject> after) {
        Prefetch rows = new Prefetch().bucket(bucket.name()).pack(pack.id());
        boolean versioned = BucketVersioning.of(bucket).isVersioned();
        for (StoredObject object : before) {
            rows.object(object.bucket(), object.key());
            if (versioned) {
                rows.version(object.bucket(), object.key(), object.versionId());
            }
        }
        return catalog.write(rows, transaction -> {
            // Another gateway may have released the pack as empty. And a recode that has passed these keys must not
            // find them in an old code afterwards.
            if (catalog.packs().find(pack.id()).isEmpty()
                    || !catalog.buckets().find(bucket.name()).equals(Optional.of(bucket))) {
                return 0;
            }
            int moved = 0;
            for (int i = 0; i < before.size(); i++) {
                moved += namespace.repoint(transaction, before.get(i), extentOf(after.get(i))) ? 1 : 0;
            }
            return moved;
        });
    }

    void releaseEmpty(List<UUID> packs) {
        for (int from = 0; from < packs.size(); from += MEMBERS_PER_WRITE) {
            List<UUID> some = packs.subList(from, Math.min(packs.size(), from + MEMBERS_PER_WRITE));
            catalog.update(transaction -> some.forEach(pack -> namespace.releaseIfEmpty(transaction, pack)));
        }
    }

    private static Extent extentOf(StoredObject member) {
        return Objects.requireNonNull(member.extent());
    }
}
