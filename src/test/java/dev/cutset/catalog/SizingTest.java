package dev.cutset.catalog;

import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.shard.BlobLabel;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Zones;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Measures and prints the figures from which docs/cluster.md sizes a cluster. */
@Tag("exhaustive")
class SizingTest {
    private static final String BACKENDS = "a1 b1 c1 d1 e1 f1 g1 h1 i1 j1 k1 l1 m1 n1 o1";
    private static final int OBJECT_BYTES = 1_000_000;
    private static final int OBJECTS = 400;
    private static final int CLIENTS = 16;
    private static final int ROWS = 60_000;
    private static final int DISKS = 96;
    private static final int SPREADS = 20_000;

    private interface Work {
        long run() throws Exception;
    }

    @TempDir
    Path folder;

    private Postgres.Database database;
    private TestCore core;

    @Test
    void measure() throws Exception {
        database = Postgres.shared().newDatabase();
        core = new TestCore(folder, database.settings(Zones.backends(folder, BACKENDS, "cutset.repair.workers=16")));
        try {
            core.bucket("sizing", "grouped(14,10,13,1)");
            putAll(0);
            print("on disk, for each byte of an object", shardFileBytes() / ((double) OBJECTS * OBJECT_BYTES));
            repairLossOf("a1");
            core.bean(BackendOrders.class).replace("a1");
            core.settle();
            measureWriter("PUT", () -> putAll(OBJECTS));
            measureWriter("repair", () -> repairLossOf("b1"));
            printLedger();
            measureRows(core.blob("sizing", key(0)));
        } finally {
            core.close();
        }
    }

    private long putAll(int first) throws Exception {
        byte[] content = bytes(1, OBJECT_BYTES);
        Map<String, String> metadata = Map.of("content-type", "application/octet-stream");
        List<Callable<StoredObject>> puts = IntStream.range(first, first + OBJECTS)
                .<Callable<StoredObject>>mapToObj(i -> () ->
                        core.objects().put("sizing", key(i), OBJECT_BYTES, new ByteArrayInputStream(content), metadata))
                .toList();
        try (ExecutorService clients = Executors.newFixedThreadPool(CLIENTS)) {
            for (Future<StoredObject> put : clients.invokeAll(puts)) {
                put.get();
            }
        }
        return OBJECTS;
    }

    private long repairLossOf(String backend) throws IOException {
        long before = core.catalog().repairs().count();
        core.bean(BackendOrders.class).fail(backend);
        core.settle();
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
        return core.catalog().repairs().count() - before;
    }

    /** Processor time rather than elapsed time, which would depend on what else the machine does. */
    private void measureWriter(String what, Work work) throws Exception {
        long writer = core.catalog().write(_ -> Thread.currentThread().threadId());
        long writerNanos = ManagementFactory.getThreadMXBean().getThreadCpuTime(writer);
        long serverNanos = serverCpuNanos();
        double done = (double) work.run();
        writerNanos = ManagementFactory.getThreadMXBean().getThreadCpuTime(writer) - writerNanos;
        print("ms of the writer's thread for a " + what, writerNanos / 1e6 / done);
        print("ms of PostgreSQL for a " + what, (serverCpuNanos() - serverNanos) / 1e6 / done);
    }

    private static long serverCpuNanos() {
        return ProcessHandle.current()
                .descendants()
                .mapToLong(process ->
                        process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos())
                .sum();
    }

    private void printLedger() {
        LedgerFigures total = core.bean(RepairLedger.class).total();
        double rebuilt = (double) total.rebuilt();
        print("moved, for each byte rebuilt", total.moved() / rebuilt);
        print("read from disks, for each byte rebuilt", total.diskRead() / rebuilt);
        print("Reed-Solomon, for each byte rebuilt", total.reedSolomon() / rebuilt);
        printRowBytes("repair", core.catalog().repairs().count());
    }

    /** Copies of the rows of a real object and of its pack's blob, in random order and on the disks of a large cluster. */
    private void measureRows(Blob model) {
        StoredObject object = core.objects().require("sizing", key(0));
        assertThat(object.extent()).as("packed").isNotNull();
        CatalogSnapshots snapshots = core.bean(CatalogSnapshots.class);
        snapshots.clear(ChangeReach.DATABASE);
        database.sql().sql("vacuum full").update();
        Entries some = new Entries(7);
        List<Entry> page = new ArrayList<>();
        for (int i = 0; i < ROWS; i++) {
            UUID owner = some.id();
            page.add(new StoredObject(
                    "sizing",
                    key(i),
                    some.id(),
                    OBJECT_BYTES,
                    object.etag(),
                    object.modified(),
                    0,
                    object.metadata(),
                    new StoredObject.Extent(owner, 0, 0),
                    i,
                    null));
            page.add(copy(model, some.id(), owner, i));
            if (i % 200 == 199) {
                Entries.load(snapshots, page);
                page.clear();
            }
        }
        assertThat(core.catalog().spreads().all()).hasSize(SPREADS);
        printRowBytes("stored_object", ROWS);
        printRowBytes("stored_blob", ROWS);
        long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        IntStream.range(0, 10).forEach(_ -> core.catalog().spreads().all());
        long nanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before;
        print("ms to read " + SPREADS + " spreads", nanos / 1e6 / 10);
    }

    private static Blob copy(Blob model, UUID id, UUID owner, int number) {
        int[] disks = new SplittableRandom(number % SPREADS)
                .ints(1, DISKS + 1)
                .distinct()
                .limit(model.code().n())
                .toArray();
        return new Blob(
                id,
                new BlobLabel(
                        owner,
                        0,
                        model.label().bucket(),
                        model.label().key(),
                        model.label().written(),
                        model.label().etag(),
                        model.label().metadata()),
                0,
                model.code(),
                model.size(),
                model.width(),
                false,
                false,
                model.checksums(),
                IntStream.range(0, disks.length)
                        .mapToObj(index -> new Slot(index, disks[index], 0, false))
                        .toList());
    }

    private static String key(int number) {
        return HexFormat.of().formatHex(bytes(number, 32));
    }

    private double shardFileBytes() throws IOException {
        long bytes = 0;
        for (Path file : Disks.shardFiles(folder)) {
            bytes += Files.size(file);
        }
        return (double) bytes;
    }

    private void printRowBytes(String table, long rows) {
        for (String part : List.of("pg_table_size", "pg_indexes_size")) {
            double bytes = database.sql()
                    .sql("select " + part + "('" + table + "')")
                    .query(Double.class)
                    .single();
            print(part + " for each row of " + table, bytes / rows);
        }
    }

    private static void print(String what, double value) {
        System.out.printf("%10.3f  %s%n", value, what);
    }
}
