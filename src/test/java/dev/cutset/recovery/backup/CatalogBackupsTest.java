package dev.cutset.recovery.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Samples;
import dev.cutset.testing.ToolRun;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CatalogBackupsTest {
    private static final byte[] EARLY = Samples.bytes(1, 300_000);
    private static final byte[] LATE = Samples.bytes(2, 300_000);

    @TempDir
    Path data;

    @TempDir
    Path elsewhere;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBackupIsOfOneMomentAndARestoreCatchesUp(boolean onPostgres) throws IOException {
        Path backup = elsewhere.resolve("backup");
        Credentials key;
        try (TestCore core =
                new TestCore(data, onPostgres ? Postgres.shared().newDatabase().settings() : new String[0])) {
            core.bucket("photos", "grouped(6,4,5,1)");
            core.put("photos", "kept", EARLY);
            core.put("photos", "overwritten", EARLY);
            key = core.bean(AccessKeys.class).create(List.of("photos"), false);
            assertThatWritesStayOutOfADump(core);

            CatalogBackups backups = core.bean(CatalogBackups.class);
            backups.take((content, length) -> {
                assertThatThrownBy(() -> backups.take((_, _) -> {})).hasMessageContaining("already making a backup");
                assertThat(Files.copy(content, backup)).isEqualTo(length);
            });
            assertThat(data).isDirectoryNotContaining("glob:**/backup*");
            assertThat(BackupFile.verify(backup).sequence())
                    .isEqualTo(core.catalog().outbox().sequence());
            core.put("photos", "overwritten", LATE);
            core.put("photos", "new", LATE);
            core.settle();
        }
        if (!onPostgres) {
            Files.move(data.resolve("catalog"), data.resolve("catalog.lost"));
        }

        ToolRun.of(Map.of(), "catalog", "restore", backup.toString(), "--data-dir", data.toString())
                .endingWith(0);

        String[] settings = onPostgres
                ? Postgres.shared().newDatabase().settings("cutset.catalog.move-from-h2=true")
                : new String[0];
        try (TestCore core = new TestCore(data, settings)) {
            core.settle();
            assertThat(core.get("photos", "kept")).isEqualTo(EARLY);
            assertThat(core.get("photos", "overwritten")).isEqualTo(LATE);
            assertThat(core.get("photos", "new")).isEqualTo(LATE);
            // Such a key never reaches the backends, so only the backup can have brought it back.
            assertThat(core.bean(AccessKeys.class).find(key.accessKey()).map(Credentials::secretKey))
                    .contains(key.secretKey());
        }
    }

    private static void assertThatWritesStayOutOfADump(TestCore core) throws IOException {
        CatalogSnapshots snapshots = core.bean(CatalogSnapshots.class);
        List<byte[]> before = new ArrayList<>();
        snapshots.dump(ChangeReach.JOURNAL, before::add);

        List<byte[]> during = new ArrayList<>();
        snapshots.atOneMoment(_ -> snapshots.dump(ChangeReach.JOURNAL, page -> {
            during.add(page);
            CompletableFuture.runAsync(() -> putAndOverwrite(core, "meanwhile-" + during.size()))
                    .join();
        }));

        assertThat(during).hasSizeGreaterThan(4).containsExactlyElementsOf(before);
        assertThat(core.get("photos", "meanwhile-1")).isEqualTo(LATE);
    }

    private static void putAndOverwrite(TestCore core, String key) {
        try {
            core.put("photos", key, LATE);
            core.put("photos", "overwritten", EARLY);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
