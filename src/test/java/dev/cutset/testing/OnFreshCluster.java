package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test of a class an empty cluster with one bucket, without starting Spring again. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class OnFreshCluster {
    protected static final String BUCKET = "bucket";

    protected TestCore core;
    /** What {@link #store} has stored, by key. */
    protected final Map<String, byte[]> stored = new TreeMap<>();

    protected TestCore open(Path folder) {
        return new TestCore(folder);
    }

    @BeforeAll
    protected void start(@TempDir Path folder) {
        core = open(folder);
    }

    @BeforeEach
    protected void empty() throws IOException {
        core.startOver();
        stored.clear();
        core.bucket(BUCKET, "grouped(6,4,5,1)");
    }

    @AfterAll
    protected void stop() {
        core.close();
    }

    protected Blob store(String key, int size) throws IOException {
        stored.put(key, Samples.bytes(31L * stored.size() + size, size));
        core.put(BUCKET, key, stored.get(key));
        return core.blob(BUCKET, key);
    }

    protected void storeSeveral(int count) throws IOException {
        for (int i = 0; i < count; i++) {
            store("object " + stored.size(), 20_000);
        }
    }

    protected void assertAllReadable() throws IOException {
        for (Map.Entry<String, byte[]> object : stored.entrySet()) {
            assertThat(Arrays.mismatch(core.get(BUCKET, object.getKey()), object.getValue()))
                    .as(object.getKey())
                    .isEqualTo(-1);
        }
    }

    /** Every object is whole, and the backends hold its shards and no others. */
    protected void assertHealed() throws IOException {
        assertThat(health()).matches(StoreHealth::isHealthy);
        assertAllReadable();
        assertThat(Disks.shardFiles(core.dataDir.resolve("backends")))
                .containsExactlyInAnyOrderElementsOf(blobs().stream()
                        .flatMap(blob -> blob.slots().stream().map(slot -> core.fileOf(blob, slot.index())))
                        .toList());
    }

    protected List<Blob> blobs() {
        return core.catalog().blobs().after(null, Integer.MAX_VALUE);
    }

    protected StoreHealth health() {
        return core.bean(HealthAssessor.class).health();
    }

    protected BackendOrders orders() {
        return core.bean(BackendOrders.class);
    }

    protected Disk disk(String backend) {
        return core.bean(Cluster.class).refresh().disk(backend).orElseThrow();
    }

    protected List<Path> filesOn(String backend) throws IOException {
        return Disks.shardFiles(core.folderOf(backend));
    }

    /** Leaves an empty mount point, and returns where the disk has gone. */
    protected Path unmount(String backend) throws IOException {
        Path shelf = Files.createTempDirectory(core.dataDir, "shelf").resolve(backend);
        Files.move(core.folderOf(backend), shelf);
        Files.createDirectory(core.folderOf(backend));
        return shelf;
    }

    /** Fails if anything was written to the bare mount point. */
    protected void mount(String backend, Path disk) throws IOException {
        Files.delete(core.folderOf(backend));
        Files.move(disk, core.folderOf(backend));
    }

    /** Lets every backoff pass, and then the chores finish. */
    protected void settleLater() throws IOException {
        core.clock.advance(Duration.ofMinutes(10));
        core.settle();
    }
}
