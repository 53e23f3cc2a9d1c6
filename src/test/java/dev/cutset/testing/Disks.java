package dev.cutset.testing;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.springframework.util.FileSystemUtils;

/** Looks at and damages real files. */
public final class Disks {
    private Disks() {}

    public static void wipe(Path folder) throws IOException {
        // A running gateway may add a file while the folder is being emptied.
        for (int attempt = 1; Files.exists(folder); attempt++) {
            try {
                FileSystemUtils.deleteRecursively(folder);
            } catch (IOException e) {
                if (attempt == 10) {
                    throw e;
                }
            }
        }
    }

    public static List<Path> shardFiles(Path folder) throws IOException {
        List<Path> shards = new ArrayList<>();
        Files.walkFileTree(folder, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                if (ShardId.isName(file.getFileName().toString())) {
                    shards.add(file);
                }
                return FileVisitResult.CONTINUE;
            }

            // A running gateway may delete a file between its listing and its visit.
            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) throws IOException {
                if (failure instanceof NoSuchFileException && !file.equals(folder)) {
                    return FileVisitResult.CONTINUE;
                }
                throw failure;
            }
        });
        return shards.stream().sorted().toList();
    }

    /** Where the backend in this folder keeps a blob's shard. */
    public static Path shardFile(Path backend, Blob blob, int index) {
        String name = blob.slot(index).orElseThrow().shardOf(blob.id()).toString();
        return backend.resolve("shards", name.substring(0, 2), name);
    }

    public static void flipBit(Path file, long position) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(position);
            int value = open.read();
            open.seek(position);
            open.write(value ^ 1);
        }
    }

    /** Makes a shard look like the intact work of another release. */
    public static void setFormatVersion(Path file, int version) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
        int trailer = bytes.capacity() - 16;
        int bodyBytes = bytes.getInt(trailer);
        CRC32C crc = new CRC32C();
        crc.update(bytes.putInt(trailer + 4, version).array(), trailer - bodyBytes, bodyBytes + 8);
        Files.write(file, bytes.putInt(trailer + 8, (int) crc.getValue()).array());
    }

    /** Changes every sub-chunk of a shard and gives it checksums to match, as a backend that lies would. */
    public static void forge(Path file, Blob blob, int index) throws IOException {
        Geometry geometry = blob.geometry();
        byte[] bytes = Files.readAllBytes(file);
        for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
            int start = (int) geometry.sliceOffset(stripe);
            byte[] noise = Samples.bytes(31L * index + stripe, geometry.payloadBytes(stripe));
            System.arraycopy(noise, 0, bytes, start, noise.length);
            new ShardChecksums(blob.id(), index, geometry)
                    .seal(stripe, MemorySegment.ofArray(bytes).asSlice(start));
        }
        Files.write(file, bytes);
    }
}
