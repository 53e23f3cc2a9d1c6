package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.RandomIds;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.Namespace;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.LogStatus;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.NewerFormatException;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Samples;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.springframework.util.FileSystemUtils;

/** A gateway on eight backends, with the disasters that can befall it. */
public final class DisasterSite implements AutoCloseable {
    public static final String CODE = "grouped(6,4,5,1)";
    static final int BYTES = 300_000;
    public static final List<String> BACKENDS =
            IntStream.rangeClosed(1, 8).mapToObj(i -> "b" + i).toList();

    public final TestCore core;
    final Path folder;

    public DisasterSite(Path folder, String... settings) {
        this(folder, new TestCore(folder.resolve("data"), settings));
    }

    public DisasterSite(Path folder, TestCore core) {
        this.folder = folder;
        this.core = core;
        core.bucket("photos", CODE);
    }

    static byte[] content(long seed) {
        return Samples.bytes(seed, BYTES);
    }

    public StoredObject put(String key, long seed) throws IOException {
        return core.put("photos", key, content(seed));
    }

    public void delete(String key) {
        core.objects().delete("photos", key, Precondition.NONE);
    }

    public void assertHolds(String key, long seed) throws IOException {
        assertThat(core.get("photos", key)).as(key).isEqualTo(content(seed));
    }

    /** An upload with one part for each seed. */
    public Upload upload(String key, long... seeds) throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create("photos", key, Map.of("content-type", "video/mp4"));
        for (int i = 0; i < seeds.length; i++) {
            core.putPart(upload, i + 1, content(seeds[i]));
        }
        return upload;
    }

    public StoredObject complete(Upload upload) {
        return core.bean(Uploads.class)
                .complete(upload, parts -> new Uploads.ChosenParts(parts, upload.metadata()), Precondition.NONE);
    }

    public void assertHoldsParts(String key, long... seeds) throws IOException {
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        LongStream.of(seeds).forEach(seed -> whole.writeBytes(content(seed)));
        assertThat(core.get("photos", key)).as(key).isEqualTo(whole.toByteArray());
    }

    PendingBlob begin(String key, UUID owner, long seed, Instant written) throws IOException {
        return core.beginPut("photos", key, owner, content(seed), written);
    }

    public PendingBlob begin(String key, long seed) throws IOException {
        return begin(key, core.bean(RandomIds.class).next(), seed, core.clock.instant());
    }

    public void commit(PendingBlob pending) {
        StoredObject object = StoredObject.of(pending.blob().label(), BYTES);
        pending.commit(
                new Prefetch(), transaction -> core.bean(Namespace.class).put(transaction, object, Precondition.NONE));
    }

    /** The commit happens, and its caller is told that it failed. */
    public void commitAndLoseTheReply(PendingBlob pending) {
        StoredObject object = StoredObject.of(pending.blob().label(), BYTES);
        Thread caller = Thread.currentThread();
        CompletableFuture<Boolean> gaveUp = new CompletableFuture<>();
        try {
            assertThatThrownBy(() -> pending.commit(new Prefetch(), transaction -> {
                        caller.interrupt();
                        gaveUp.join();
                        return core.bean(Namespace.class).put(transaction, object, Precondition.NONE);
                    }))
                    .isInstanceOf(CatalogException.class);
        } finally {
            Thread.interrupted();
            gaveUp.complete(true);
        }
        core.catalog().update(_ -> {});
    }

    /** Gives the log something of the given length to carry. */
    public void note(String name, int length) {
        core.catalog().update(transaction -> transaction.put(new Setting(name, "x".repeat(length))));
    }

    List<StoredObject> objects() {
        return core.catalog().objects().after("photos", "", 10_000);
    }

    public List<String> keys() {
        return objects().stream().map(StoredObject::key).toList();
    }

    public LogStatus status() {
        return core.bean(CatalogLog.class).status();
    }

    public Path backend(String name) {
        return core.dataDir.resolve("backends").resolve(name);
    }

    List<Path> shardFiles() throws IOException {
        return Disks.shardFiles(core.dataDir.resolve("backends"));
    }

    public List<Path> logFiles(String backend) {
        try (Stream<Path> files = Files.list(backend(backend).resolve("log"))) {
            return files.sorted().toList();
        } catch (NoSuchFileException e) {
            return List.of();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public List<String> keepers() {
        return BACKENDS.stream().filter(name -> !logFiles(name).isEmpty()).toList();
    }

    /** From now on nothing reaches the log, which stretches the last second before a loss. */
    public void stallLog() {
        BACKENDS.forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.LOG)));
    }

    public void resumeLog() {
        BACKENDS.forEach(name -> core.backend(name).inject(Fault.NONE));
        core.clock.advance(Duration.ofMinutes(1));
    }

    void loseCatalog() throws IOException {
        core.close();
        Disks.wipe(core.dataDir.resolve("catalog"));
    }

    void recover() {
        core.restart("cutset.recover=true");
    }

    /** Starts a recovery that is refused at the last shard that it lists, when all else is done. */
    public void recoverUntilRefused() throws IOException {
        Footer footer = new Footer(
                new UUID(-1, -1),
                0,
                Geometry.of(CodeSpec.parse(CODE), 0),
                Collections.nCopies(6, 0),
                0,
                new BlobLabel(new UUID(0, 0), 0, "", "", Instant.EPOCH, "", Map.of()));
        ByteBuffer newer = ByteBuffer.wrap(footer.encode());
        newer.putInt(newer.limit() - 12, Footer.FORMAT_VERSION + 1);
        CRC32C crc = new CRC32C();
        crc.update(newer.array(), 0, newer.limit() - 8);
        newer.putInt(newer.limit() - 8, (int) crc.getValue());
        Path folderOfLast = Files.createDirectories(backend("b1").resolve("shards/ff"));
        Path last = Files.write(folderOfLast.resolve(new ShardId(footer.blob(), 0, 0).toString()), newer.array());
        assertThatThrownBy(this::recover).hasRootCauseInstanceOf(NewerFormatException.class);
        Files.delete(last);
    }

    /** Copies the journal of the running gateway, as a snapshot of its file system would. */
    void backUp() throws IOException {
        Disks.wipe(folder.resolve("backup"));
        FileSystemUtils.copyRecursively(core.dataDir.resolve("catalog/journal"), folder.resolve("backup/journal"));
    }

    void restoreBackup() throws IOException {
        loseCatalog();
        FileSystemUtils.copyRecursively(folder.resolve("backup"), core.dataDir.resolve("catalog"));
    }

    void unplug(List<String> names) throws IOException {
        for (String name : names) {
            Files.move(backend(name), folder.resolve(name));
        }
    }

    void plugIn(List<String> names) throws IOException {
        for (String name : names) {
            Files.move(folder.resolve(name), backend(name));
        }
    }

    @Override
    public void close() {
        core.close();
    }
}
