package dev.cutset.catalog.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.testing.Disks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways in which H2 and its journal can disagree at a start. */
class JournalCheckpointsTest {
    @TempDir
    Path data;

    private TestCore core;
    private final Map<String, String> model = new TreeMap<>();

    @BeforeEach
    void start() {
        core = new TestCore(data);
        core.bucket("photos", "reed-solomon(3,2,2,1)");
    }

    @AfterEach
    void stop() {
        core.close();
    }

    @Test
    void aSnapshotTakenUnderWritesAndTheBatchesSinceGiveTheSameCatalog() throws Exception {
        SplittableRandom random = new SplittableRandom(1);
        change(random, 1500);
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> writes = thread.submit(() -> IntStream.range(0, 60).forEach(_ -> change(random, 20)));
            do {
                core.bean(JournalCheckpoints.class).checkpoint();
            } while (!writes.isDone() && core.catalog().outbox().sequence() < 40);
            writes.get();
        }
        Credentials key = core.bean(AccessKeys.class).create(List.of("photos"), true);
        core.close();
        Files.createFile(data.resolve("catalog/journal/running"));
        Files.writeString(data.resolve("catalog/cutset.mv.db"), "whatever the crash left");
        core.restart();

        assertMatchesModel();
        assertThat(core.bean(AccessKeys.class).find(key.accessKey())).contains(key);
    }

    @Test
    void aCleanDatabaseReplacesADamagedJournalButAnUncleanOneDoesNot() throws IOException {
        SplittableRandom random = new SplittableRandom(2);
        change(random, 10);
        core.close();
        damageFirstSegment();
        core.restart();
        change(random, 10);

        core.close();
        Files.delete(data.resolve("catalog/cutset.mv.db"));
        core.restart();
        assertMatchesModel();

        core.close();
        Files.createFile(data.resolve("catalog/journal/running"));
        damageFirstSegment();
        assertThatThrownBy(core::restart)
                .hasStackTraceContaining("The catalog's journal is damaged")
                .hasStackTraceContaining("--cutset.recover=true");
        assertThat(data.resolve("catalog/cutset.mv.db.unclean")).exists();
    }

    @Test
    void aFileThatH2CannotOpenAfterACleanStopIsRebuilt() throws IOException {
        change(new SplittableRandom(3), 100);
        core.close();
        Path file = data.resolve("catalog/cutset.mv.db");
        byte[] noise = new byte[(int) Files.size(file)];
        new SplittableRandom(4).nextBytes(noise);
        Files.write(file, noise);

        core.restart();

        assertMatchesModel();
    }

    @Test
    void whenH2ShutsItselfDownNoOlderStateIsServedOrWrittenOver() throws SQLException {
        core.close();
        core = new TestCore(data, "spring.datasource.hikari.connection-timeout=2000");
        SplittableRandom random = new SplittableRandom(5);
        try (Connection connection = core.bean(DataSource.class).getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute("set write_delay 600000");
            change(random, 100);
            statement.execute("shutdown immediately");
        } catch (SQLException closedUnderIt) {
            assertThat(closedUnderIt.getErrorCode()).isIn(90_098, 90_121);
        }

        // Each attempt uses up one of the pool's dead connections, or more.
        Throwable last = null;
        for (int attempt = 0; attempt < 40 && !mentionsRestart(last); attempt++) {
            last = catchThrowable(() -> core.catalog().update(write -> write.put(new Setting("late", "write"))));
            assertThat(last).isInstanceOf(CatalogException.class);
        }
        assertThat(last).hasMessageContaining("Restart Cutset");
        assertThatThrownBy(this::assertMatchesModel).isInstanceOf(CatalogException.class);

        core.restart("spring.datasource.hikari.connection-timeout=30000");
        assertMatchesModel();
        assertThat(core.catalog().settings().find("late")).isEmpty();
    }

    private static boolean mentionsRestart(Throwable failure) {
        return failure != null && failure.getMessage().contains("Restart Cutset");
    }

    private void change(SplittableRandom random, int count) {
        Map<String, StoredObject> puts = new HashMap<>();
        Set<StoredObject> removes = new HashSet<>();
        for (int number : random.ints(0, 2000).distinct().limit(count).toArray()) {
            String etag = Long.toHexString(random.nextLong());
            StoredObject object = new StoredObject(
                    "photos", "key" + number, new UUID(1, number), 1, etag, core.clock.instant(), 0, Map.of());
            if (random.nextInt(3) == 0) {
                removes.add(object);
                model.remove(object.key());
            } else {
                puts.put(object.key(), object);
                model.put(object.key(), etag);
            }
        }
        core.catalog().update(transaction -> {
            puts.values().forEach(transaction::put);
            removes.forEach(transaction::remove);
        });
    }

    private void assertMatchesModel() {
        assertThat(core.catalog().objects().after("photos", "", 5000).stream()
                        .collect(Collectors.toMap(StoredObject::key, StoredObject::etag)))
                .isEqualTo(model);
        assertThat(core.catalog().objects().usage("photos").objects()).isEqualTo(model.size());
    }

    private void damageFirstSegment() throws IOException {
        try (Stream<Path> files = Files.list(data.resolve("catalog/journal"))) {
            Disks.flipBit(
                    files.filter(file -> file.toString().contains("segment-"))
                            .sorted()
                            .findFirst()
                            .orElseThrow(),
                    30);
        }
    }
}
