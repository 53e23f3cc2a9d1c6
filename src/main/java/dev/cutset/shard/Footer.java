package dev.cutset.shard;

import dev.cutset.coding.CodeSpec;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * The end of a shard file, which makes it self-describing: a body, then a fixed trailer of the body's length, the
 * format version, a CRC32C of those three, and a magic number.
 *
 * @param checksums the checksum of each of the blob's n shards, taken when the blob was written
 * @param sequence of the catalog when the write recorded its intent; 0 in a shard that was rebuilt or moved
 */
public record Footer(UUID blob, int index, Geometry geometry, List<Integer> checksums, long sequence, BlobLabel label) {
    public static final int FORMAT_VERSION = 1;
    public static final int MAX_BYTES = 128 << 10;

    private static final int MAGIC = 0x43555453; // "CUTS"
    private static final int TRAILER_BYTES = 16;

    public Footer {
        checksums = List.copyOf(checksums);
        if (checksums.size() != geometry.n() || index < 0 || index >= geometry.n()) {
            throw new IllegalArgumentException("Shard " + index + " and its checksums do not fit " + geometry);
        }
    }

    /** The footer of another shard of the same blob. */
    public Footer withIndex(int other) {
        return new Footer(blob, other, geometry, checksums, sequence, label);
    }

    /** A shard's own footer: a file that was swapped for another has that one's. */
    public static Footer readOwn(ShardSource source, ShardId shard) throws IOException {
        Footer footer = read(source);
        if (!footer.blob.equals(shard.blob()) || footer.index != shard.index()) {
            throw new DamagedShardException("the footer is that of another shard");
        }
        return footer;
    }

    public byte[] encode() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            writeBody(out);
            out.writeInt(bytes.size());
            out.writeInt(FORMAT_VERSION);
            out.writeInt(crc(bytes.toByteArray(), bytes.size()));
            out.writeInt(MAGIC);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (bytes.size() > MAX_BYTES) {
            throw new IllegalArgumentException("The key and metadata take more than " + MAX_BYTES + " bytes");
        }
        return bytes.toByteArray();
    }

    /** Reads the footer of a stored shard, and checks that the file has the length that it implies. */
    public static Footer read(ShardSource source) throws IOException {
        long size = source.size();
        if (size < TRAILER_BYTES) {
            throw new DamagedShardException("the file is too short to have a footer");
        }
        byte[] trailer = new byte[TRAILER_BYTES];
        source.read(size - TRAILER_BYTES, MemorySegment.ofArray(trailer));
        long length = Integer.toUnsignedLong(ByteBuffer.wrap(trailer).getInt()) + TRAILER_BYTES;
        if (length > Math.min(size, MAX_BYTES)) {
            throw new DamagedShardException("the file does not end in a footer");
        }
        byte[] bytes = new byte[(int) length];
        source.read(size - length, MemorySegment.ofArray(bytes));
        Footer footer = decode(bytes);
        if (footer.geometry.footerOffset() != size - length) {
            throw new DamagedShardException("the file's length does not match its footer");
        }
        return footer;
    }

    public static Footer decode(byte[] bytes) throws IOException {
        int bodyBytes = bytes.length - TRAILER_BYTES;
        ByteBuffer view = ByteBuffer.wrap(bytes);
        if (bodyBytes < 0 || view.getInt(bodyBytes + 12) != MAGIC || view.getInt(bodyBytes) != bodyBytes) {
            throw new DamagedShardException("the file does not end in a footer");
        }
        if (view.getInt(bodyBytes + 8) != crc(bytes, bodyBytes + 8)) {
            throw new DamagedShardException("the footer fails its checksum");
        }
        int version = view.getInt(bodyBytes + 4);
        if (version != FORMAT_VERSION) {
            throw new NewerFormatException("shard", version, FORMAT_VERSION);
        }
        try {
            return readBody(new DataInputStream(new ByteArrayInputStream(bytes, 0, bodyBytes)));
        } catch (IOException | IllegalArgumentException e) {
            throw new DamagedShardException("the footer is malformed", e);
        }
    }

    private void writeBody(DataOutputStream out) throws IOException {
        writeId(out, blob);
        out.writeByte(index);
        writeText(out, geometry.code().spec().toString());
        out.writeLong(geometry.size());
        out.writeInt(geometry.fullWidth());
        for (int checksum : checksums) {
            out.writeInt(checksum);
        }
        out.writeLong(sequence);
        writeId(out, label.owner());
        out.writeInt(label.part());
        writeText(out, label.bucket());
        writeText(out, label.key());
        out.writeLong(label.written().toEpochMilli());
        writeText(out, label.etag());
        out.writeInt(label.metadata().size());
        for (Map.Entry<String, String> entry : new TreeMap<>(label.metadata()).entrySet()) {
            writeText(out, entry.getKey());
            writeText(out, entry.getValue());
        }
    }

    private static Footer readBody(DataInputStream in) throws IOException {
        UUID blob = readId(in);
        int index = in.readUnsignedByte();
        Geometry geometry = new Geometry(CodeSpec.parse(readText(in)), in.readLong(), in.readInt());
        List<Integer> checksums = new ArrayList<>();
        for (int i = 0; i < geometry.n(); i++) {
            checksums.add(in.readInt());
        }
        long sequence = in.readLong();
        BlobLabel label = new BlobLabel(
                readId(in),
                in.readInt(),
                readText(in),
                readText(in),
                Instant.ofEpochMilli(in.readLong()),
                readText(in),
                readMetadata(in));
        return new Footer(blob, index, geometry, checksums, sequence, label);
    }

    private static Map<String, String> readMetadata(DataInputStream in) throws IOException {
        Map<String, String> metadata = new HashMap<>();
        for (int left = in.readInt(); left > 0; left--) {
            metadata.put(readText(in), readText(in));
        }
        return metadata;
    }

    private static void writeId(DataOutputStream out, UUID id) throws IOException {
        out.writeLong(id.getMostSignificantBits());
        out.writeLong(id.getLeastSignificantBits());
    }

    private static UUID readId(DataInputStream in) throws IOException {
        return new UUID(in.readLong(), in.readLong());
    }

    private static void writeText(DataOutputStream out, String text) throws IOException {
        byte[] utf8 = text.getBytes(StandardCharsets.UTF_8);
        out.writeInt(utf8.length);
        out.write(utf8);
    }

    private static String readText(DataInputStream in) throws IOException {
        int length = in.readInt();
        if (length < 0 || length > in.available()) {
            throw new IOException("A text is longer than the footer");
        }
        return new String(in.readNBytes(length), StandardCharsets.UTF_8);
    }

    private static int crc(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
