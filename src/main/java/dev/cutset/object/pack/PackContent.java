package dev.cutset.object.pack;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.read.ExtentStream;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.shard.DamagedShardException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.LongUnaryOperator;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The bytes of a pack: its members back to back, any padding, an index of the members, and a trailer. The index is
 * coded with the rest, so the backends alone tell what every pack was written with.
 */
public final class PackContent {
    /** Keeps the index, and the catalog write that recovery makes of it, within bounds. */
    public static final int MAX_MEMBERS = 16_384;

    private static final Logger log = LoggerFactory.getLogger(PackContent.class);
    private static final int MAGIC = 0x4350414B; // "CPAK"
    private static final int TRAILER_BYTES = 8;
    private static final int MAX_INDEX_BYTES = 256 << 20;
    /** About what a member adds to the index besides its key and metadata, once that is compressed. */
    private static final int INDEX_BYTES_PER_MEMBER = 64;

    /** Reads a range of a pack's blob. */
    public interface PackRanges {
        VerifiedStream open(long offset, long length) throws IOException;
    }

    private final UUID id;
    private final List<StoredObject> members = new ArrayList<>();
    private final List<byte[]> bodies = new ArrayList<>();
    private int memberBytes;

    PackContent(UUID id) {
        this.id = id;
    }

    /** What an object takes of a pack, and of memory while the pack is made. */
    static long weightOf(String key, Map<String, String> metadata, long size) {
        long weight = size + INDEX_BYTES_PER_MEMBER + key.length();
        for (Map.Entry<String, String> entry : metadata.entrySet()) {
            weight += entry.getKey().length() + entry.getValue().length();
        }
        return weight;
    }

    void add(StoredObject object, byte[] bytes) {
        members.add(object.at(new Extent(id, memberBytes, ExtentStream.crcOf(ByteBuffer.wrap(bytes)))));
        bodies.add(bytes);
        memberBytes += bytes.length;
    }

    /** Each with its extent in this pack. */
    List<StoredObject> members() {
        return members;
    }

    Pack entry(String bucket, boolean sealed, Instant written) {
        return new Pack(id, bucket, sealed, members.size(), memberBytes, written);
    }

    /** The pack's size, and its bytes. */
    record PackBytes(long size, InputStream stream) {}

    /** @param padding gets the least size that the pack can have, and gives the one that it is to have */
    PackBytes bytes(LongUnaryOperator padding) throws IOException {
        ByteArrayOutputStream index = new ByteArrayOutputStream();
        try (Deflater deflater = new Deflater(Deflater.BEST_SPEED);
                OutputStream out = new DeflaterOutputStream(index, deflater, 8192)) {
            out.write(EntryJson.encode(members.stream().map(EntryChange::put).toList(), ChangeReach.BACKENDS));
        }
        long least = (long) memberBytes + index.size() + TRAILER_BYTES;
        long size = padding.applyAsLong(least);
        List<byte[]> all = new ArrayList<>(bodies);
        all.add(new byte[(int) (size - least)]);
        all.add(index.toByteArray());
        all.add(ByteBuffer.allocate(TRAILER_BYTES)
                .putInt(index.size())
                .putInt(MAGIC)
                .array());
        List<ByteArrayInputStream> streams =
                all.stream().map(ByteArrayInputStream::new).toList();
        return new PackBytes(size, new SequenceInputStream(Collections.enumeration(streams)));
    }

    /** The objects that a pack was written with, whatever has become of them since; empty if that cannot be read. */
    public static Optional<List<StoredObject>> index(Blob pack, PackRanges ranges) {
        try {
            return Optional.of(readIndex(pack, ranges));
        } catch (IOException | StoreException e) {
            log.warn("The index of the pack {} cannot be read: {}", pack.id(), e.getMessage());
            return Optional.empty();
        }
    }

    private static List<StoredObject> readIndex(Blob pack, PackRanges ranges) throws IOException {
        if (pack.size() < TRAILER_BYTES) {
            throw new DamagedShardException("the blob is too short to be a pack");
        }
        ByteBuffer trailer;
        try (VerifiedStream bytes = ranges.open(pack.size() - TRAILER_BYTES, TRAILER_BYTES)) {
            trailer = ByteBuffer.wrap(bytes.reserve().readAllBytes());
        }
        long indexBytes = Integer.toUnsignedLong(trailer.getInt());
        if (trailer.getInt() != MAGIC || indexBytes > pack.size() - TRAILER_BYTES) {
            throw new DamagedShardException("the blob does not end in a pack's index");
        }
        try (VerifiedStream bytes = ranges.open(pack.size() - TRAILER_BYTES - indexBytes, indexBytes);
                InputStream json = new InflaterInputStream(bytes.reserve())) {
            return EntryJson.decode(json.readNBytes(MAX_INDEX_BYTES)).stream()
                    .map(change -> (StoredObject) Objects.requireNonNull(change.entry()))
                    .toList();
        }
    }
}
