package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.backend.FileLayer;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.Repacker;
import dev.cutset.recovery.log.LogChain;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.VolatileFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.DigestUtils;

class PowerLossTest {
    private static final String ABSENT = "absent";
    private static final Path JOURNAL = Path.of("data/catalog/journal");

    /**
     * The power fails here.
     *
     * @param allowed for each key, the ETag that was acknowledged and that of any write under way
     */
    private record Moment(Map<Path, byte[]> files, Map<String, List<String>> allowed) {}

    @TempDir
    Path folder;

    private final Map<String, List<String>> allowed = new ConcurrentHashMap<>();
    private VolatileFiles files;
    private DisasterSite site;
    private TestCore core;

    @BeforeEach
    void start() throws IOException {
        Path root = Files.createDirectory(folder.resolve("live")).toRealPath();
        files = new VolatileFiles(root);
        site = new DisasterSite(
                root,
                new TestCore(
                        root.resolve("data"),
                        new TestClock(),
                        beans -> beans.registerBean(FileLayer.class, () -> files)));
        core = site.core;
        core.settle();
    }

    @AfterEach
    void stop() {
        site.close();
    }

    @Test
    void atEveryMomentWhatWasAcknowledgedIsDurableAndEveryShardIsAccountedFor() throws IOException {
        List<Moment> moments = new ArrayList<>();
        SplittableRandom random = new SplittableRandom(1);
        files.watch(() -> {
            moments.add(new Moment(files.synced(), Map.copyOf(allowed)));
            moments.add(new Moment(files.partlyWritten(random), Map.copyOf(allowed)));
        });
        put("kept", 1);
        put("overwritten", 2);
        put("deleted", 3);
        core.bean(JournalCheckpoints.class).checkpoint();
        put("overwritten", 4);
        change("deleted", ABSENT, () -> site.delete("deleted"));
        Upload upload = site.upload("multipart", 5, 6);
        change("multipart", Uploads.etagOf(List.of(etag(5), etag(6))), () -> site.complete(upload));
        site.begin("refused", 7).close();
        core.settle();
        Moment beforeRepair = moments.getLast();
        core.bean(BackendOrders.class).fail(core.backendOf(core.blob("photos", "kept"), 0));
        core.clock.advance(Duration.ofDays(2));
        core.settle();
        files.watch(() -> {});

        assertThat(moments).hasSizeGreaterThan(800);
        Map<List<ByteBuffer>, Map<String, Entry>> catalogs = new HashMap<>();
        for (Moment moment : moments) {
            check(moment, catalogs.computeIfAbsent(journalIn(moment), _ -> catalogIn(moment)));
        }
        Moment inRepair = moments.get((moments.indexOf(beforeRepair) + moments.size()) / 2);
        try (DisasterSite after = startOn(inRepair.files())) {
            after.core.settle();
            assertThat(after.keys()).containsExactly("kept", "multipart", "overwritten");
            after.assertHolds("kept", 1);
            after.assertHolds("overwritten", 4);
            after.assertHoldsParts("multipart", 5, 6);
            assertThat(after.core.bean(HealthAssessor.class).health().isHealthy())
                    .isTrue();
        }
    }

    @Test
    void atEveryMomentOfGroupingSealingAndReleasingEachObjectPointsAtADurablePack() throws IOException {
        List<Moment> moments = new ArrayList<>();
        SplittableRandom random = new SplittableRandom(2);
        files.watch(() -> {
            moments.add(new Moment(files.synced(), Map.copyOf(allowed)));
            moments.add(new Moment(files.partlyWritten(random), Map.copyOf(allowed)));
        });
        putGroup(1, "kept", "overwritten", "deleted");
        change(
                "plain",
                DigestUtils.md5DigestAsHex(small(2, "plain")),
                () -> core.put("photos", "plain", small(2, "plain")));
        core.pack();
        change("deleted", ABSENT, () -> site.delete("deleted"));
        putGroup(3, "overwritten", "new");
        Repacker repacker = core.bean(Repacker.class);
        repacker.start();
        List<Moment> beforeRepointing = new ArrayList<>();
        repacker.step(bytes -> {
            if (bytes == 0) {
                beforeRepointing.add(new Moment(files.synced(), Map.of()));
            }
        });
        core.settle();
        files.watch(() -> {});

        assertThat(moments).hasSizeGreaterThan(300);
        assertThat(core.catalog().packs().after(null, 10))
                .isNotEmpty()
                .allMatch(live -> live.pack().sealed());
        Map<List<ByteBuffer>, Map<String, Entry>> catalogs = new HashMap<>();
        for (Moment moment : moments) {
            check(moment, catalogs.computeIfAbsent(journalIn(moment), _ -> catalogIn(moment)));
        }
        try (DisasterSite after = startOn(beforeRepointing.getFirst().files())) {
            after.core.settle();
            assertThat(after.keys()).containsExactly("kept", "new", "overwritten", "plain");
            for (Map.Entry<String, Integer> key :
                    Map.of("kept", 1, "plain", 2, "overwritten", 3, "new", 3).entrySet()) {
                assertThat(after.core.get("photos", key.getKey())).isEqualTo(small(key.getValue(), key.getKey()));
            }
            assertThat(after.core.catalog().packs().after(null, 10)).allMatch(live -> live.members() > 0);
            assertThat(after.shardFiles())
                    .hasSize(6 * after.core.catalog().blobs().after(null, 10).size());
        }
    }

    @Test
    void aFailedFsyncIsAFailedWrite() throws IOException {
        site.put("key", 1);
        for (String what : List.of("/tmp/[^/]*tmp$", "/shards/..$", "/segment-")) {
            files.failSyncsOf(
                    path -> Pattern.compile(what).matcher(path.toString()).find());
            assertThatThrownBy(() -> site.put("key", 2)).as(what).hasMessageContaining("Input/output error");
            files.failSyncsOf(_ -> false);
            core.clock.advance(Duration.ofMinutes(1));
            site.assertHolds("key", 1);
        }

        AtomicBoolean once = new AtomicBoolean(true);
        files.failSyncsOf(path -> path.toString().endsWith(".tmp") && once.getAndSet(false));
        site.put("one-shard-short", 3);
        assertThat(core.blob("photos", "one-shard-short").slots()).hasSize(5);

        PendingBlob pending = site.begin("refused-at-commit", 4);
        once.set(true);
        files.failSyncsOf(path -> path.toString().contains("segment-") && once.getAndSet(false));
        assertThatThrownBy(() -> site.commit(pending)).isInstanceOf(CatalogException.class);
        site.put("later", 5);

        try (DisasterSite after = startOn(files.synced())) {
            after.core.settle();
            assertThat(after.keys()).containsExactly("key", "later", "one-shard-short");
            after.assertHolds("key", 1);
            after.assertHolds("later", 5);
            assertThat(after.shardFiles()).hasSize(3 * 6);
        }
    }

    private interface CatalogAction {
        void make() throws IOException;
    }

    private void put(String key, long seed) throws IOException {
        change(key, etag(seed), () -> site.put(key, seed));
    }

    private void putGroup(long seed, String... keys) throws IOException {
        Map<String, byte[]> members = new HashMap<>();
        for (String key : keys) {
            members.put(key, small(seed, key));
            String before = allowed.getOrDefault(key, List.of(ABSENT)).getFirst();
            allowed.put(key, List.of(before, DigestUtils.md5DigestAsHex(small(seed, key))));
        }
        core.putGroup("photos", members).forEach(object -> allowed.put(object.key(), List.of(object.etag())));
    }

    private static byte[] small(long seed, String key) {
        return Samples.bytes(seed + key.hashCode(), 500);
    }

    private void change(String key, String etag, CatalogAction change) throws IOException {
        allowed.put(key, List.of(allowed.getOrDefault(key, List.of(ABSENT)).getFirst(), etag));
        change.make();
        allowed.put(key, List.of(etag));
    }

    private static String etag(long seed) {
        return DigestUtils.md5DigestAsHex(DisasterSite.content(seed));
    }

    private static void check(Moment moment, Map<String, Entry> catalog) throws IOException {
        assertThat(moment.files()).containsKey(JOURNAL.resolve("running"));
        moment.allowed()
                .forEach((key, etags) -> assertThat(
                                catalog.get("StoredObject photos/" + key) instanceof StoredObject object
                                        ? object.etag()
                                        : ABSENT)
                        .isIn(etags));
        Map<String, byte[]> shards = new HashMap<>();
        Map<Path, Set<LogFile>> logs = new HashMap<>();
        moment.files().forEach((path, content) -> {
            String name = path.getFileName().toString();
            if (ShardId.isName(name)) {
                shards.put(name, content);
            }
            LogFile.parse(name).ifPresent(file -> {
                assertThat(new String(content, content.length - name.length(), name.length(), StandardCharsets.UTF_8))
                        .as("the end of a file of the log")
                        .isEqualTo(name);
                logs.computeIfAbsent(path.getParent(), _ -> new HashSet<>()).add(file);
            });
        });
        Set<UUID> owners = new HashSet<>();
        for (Entry entry : catalog.values()) {
            if (entry instanceof Blob blob) {
                owners.add(blob.owner());
                for (Slot slot : blob.slots()) {
                    assertThat(shards.remove(slot.shardOf(blob.id()).toString()))
                            .as("shard %s of %s", slot, blob.label().key())
                            .endsWith("CUTS".getBytes(StandardCharsets.UTF_8));
                }
            } else if (entry instanceof Garbage garbage) {
                garbage.slots()
                        .forEach(slot ->
                                shards.remove(slot.shardOf(garbage.blob()).toString()));
            }
        }
        for (Entry entry : catalog.values()) {
            if (entry instanceof StoredObject object) {
                assertThat(owners).as("the bytes of %s", object.key()).contains(object.contentOwner());
            } else if (entry instanceof Blob blob && blob.label().namesAPack()) {
                assertThat(catalog).as("what gets a pack released").containsKey("Pack " + blob.owner());
            }
        }
        assertThat(shards.keySet()).as("shards that nothing would ever collect").isEmpty();
        assertThat(logs.values().stream()
                        .filter(copy -> LogChain.longestComplete(copy).isPresent()))
                .hasSizeGreaterThanOrEqualTo(3);
    }

    private static List<ByteBuffer> journalIn(Moment moment) {
        return journalFiles(moment).entrySet().stream()
                .flatMap(file -> Stream.of(file.getKey().toString().getBytes(StandardCharsets.UTF_8), file.getValue()))
                .map(ByteBuffer::wrap)
                .toList();
    }

    private static Map<Path, byte[]> journalFiles(Moment moment) {
        Map<Path, byte[]> journal = new TreeMap<>(moment.files());
        journal.keySet().removeIf(path -> !path.startsWith(JOURNAL));
        return journal;
    }

    /** Replays the journal as a start would, without the cost of a database. */
    private Map<String, Entry> catalogIn(Moment moment) {
        Map<String, Entry> entries = new HashMap<>();
        Journal.SnapshotSink apply = changes -> CatalogSnapshots.read(
                changes,
                entry -> entries.put(entry.getClass().getSimpleName() + " " + entry.entryId(), entry),
                (type, id) -> entries.remove(type.getSimpleName() + " " + id));
        try {
            Path image = Files.createTempDirectory(folder, "image");
            VolatileFiles.writeOut(journalFiles(moment), image);
            try (Journal journal = Journal.open(image.resolve("data/catalog"), image.resolve("none"), FileLayer.REAL)) {
                journal.readSnapshot(apply);
                journal.readBatches((_, changes) -> apply.accept(changes));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return entries;
    }

    private DisasterSite startOn(Map<Path, byte[]> survivors) throws IOException {
        Path after = folder.resolve("after");
        VolatileFiles.writeOut(survivors, after);
        return new DisasterSite(after, new TestCore(after.resolve("data"), core.clock, _ -> {}));
    }
}
