package dev.cutset.catalog.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.FileLayer;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Samples;
import dev.cutset.testing.VolatileFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
    @TempDir
    Path folder;

    private VolatileFiles files;

    @BeforeEach
    void mount() throws IOException {
        folder = folder.toRealPath();
        files = new VolatileFiles(folder);
    }

    @Test
    void aLastRecordTornAtAnyByteIsDroppedAndTheJournalGoesOn() throws IOException {
        try (Journal journal = open()) {
            append(journal, 1, "one");
            append(journal, 2, "two");
        }
        Path segment = named("segment-").getFirst();
        byte[] whole = Files.readAllBytes(segment);
        for (int length = whole.length / 2; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            for (byte[] torn : List.of(cut, Arrays.copyOf(cut, whole.length + 100))) {
                Files.write(segment, torn);
                try (Journal journal = open()) {
                    assertThat(replay(journal)).containsExactly("1 one");
                    append(journal, 2, "again");
                    assertThat(replay(journal)).containsExactly("1 one", "2 again");
                }
                files.delete(named("segment-").getLast());
            }
        }
    }

    @Test
    void damageBeforeTheLastRecordIsNeverTakenForATornEnd() throws IOException {
        try (Journal journal = open()) {
            append(journal, 1, "one");
            append(journal, 2, "two");
            Path segment = named("segment-").getFirst();
            for (int position = 0; position < Files.size(segment) / 2; position++) {
                Disks.flipBit(segment, position);
                assertThatThrownBy(() -> replay(journal)).isInstanceOf(DamagedJournalException.class);
                Disks.flipBit(segment, position);
            }
        }
    }

    @Test
    void aMissingSegmentOrAShortSnapshotIsNamed() throws IOException {
        for (int sequence = 1; sequence <= 3; sequence++) {
            try (Journal journal = open()) {
                append(journal, sequence, "batch");
            }
        }
        Files.delete(named("segment-").get(1));
        try (Journal journal = open()) {
            assertThatThrownBy(() -> replay(journal)).hasMessage("batches 2 to 2 are missing");

            journal.startOver(3, pages -> pages.accept(new byte[10]));
            assertThat(replay(journal)).isEmpty();
            Path snapshot = named("snapshot-").getFirst();
            Files.write(snapshot, Arrays.copyOf(Files.readAllBytes(snapshot), JournalFrames.HEADER_BYTES + 1 + 10));
            assertThatThrownBy(() -> journal.readSnapshot(_ -> {})).hasMessageContaining("is cut short");
        }
    }

    @Test
    void aBatchWhoseSyncFailedIsNotReplayed() throws IOException {
        try (Journal journal = open()) {
            append(journal, 1, "one");
            AtomicBoolean once = new AtomicBoolean(true);
            files.failSyncsOf(_ -> once.getAndSet(false));
            assertThatThrownBy(() -> append(journal, 2, "failed")).isInstanceOf(IOException.class);
            assertThat(replay(journal)).containsExactly("1 one");

            append(journal, 2, "two");
            assertThat(afterPowerLoss()).containsExactly("1 one", "2 two");
        }
    }

    @Test
    void aBatchThatAKilledProcessLeftUnsyncedOutlastsALaterPowerLoss() throws IOException {
        try (Journal journal = open()) {
            append(journal, 1, "one");
            files.watch(() -> {
                throw new IllegalStateException("killed between the write and its sync");
            });
            assertThatThrownBy(() -> append(journal, 2, "two")).hasMessageContaining("killed");
            files.watch(() -> {});
        }
        try (Journal journal = open()) {
            journal.syncLastSegment();
            assertThat(replay(journal)).containsExactly("1 one", "2 two");
            append(journal, 3, "three");
            assertThat(afterPowerLoss()).containsExactly("1 one", "2 two", "3 three");
        }
    }

    @Test
    void itStaysBoundedUnderLargeBatchesAndManyRestarts() throws IOException {
        int snapshots = 0;
        for (int sequence = 1; sequence <= 100; sequence++) {
            try (Journal journal = open()) {
                journal.append(sequence, Samples.bytes(sequence, sequence % 50 == 0 ? 5 << 20 : 100));
                if (journal.wantsSnapshot()) {
                    journal.writeSnapshot(sequence, pages -> pages.accept(new byte[1000]));
                    snapshots++;
                }
                assertThat(journal.wantsSnapshot()).isFalse();
            }
            assertThat(named("s")).hasSizeLessThan(35);
        }
        assertThat(snapshots).isBetween(2, 6);
        assertThat(named("s").stream().mapToLong(file -> file.toFile().length()).sum())
                .isLessThan(10_000);
    }

    @Test
    void aDatabaseIsTrustedOnlyAfterACleanStopThatInterruptedNothing() throws IOException {
        Path database = folder.resolve("catalog/database");
        open().close();
        Files.writeString(database, "rows");
        try (Journal journal = open()) {
            assertThat(journal.wasClosedCleanly()).isTrue();
            assertThat(database).exists();
            journal.suspend();
            append(journal, 1, "half of a recovery");
        }
        try (Journal journal = open()) {
            assertThat(journal.wasClosedCleanly()).isFalse();
            assertThat(database).doesNotExist();
            assertThat(replay(journal)).isEmpty();
        }
    }

    @Test
    void aSecondUserOfTheFolderIsRefusedUnderAnyName() throws IOException {
        try (Journal _ = open()) {
            Path alias = Files.createSymbolicLink(folder.resolve("alias"), folder.resolve("catalog"));
            assertThatThrownBy(() -> Journal.open(alias, alias.resolve("database"), FileLayer.REAL))
                    .isInstanceOf(StartRefusedException.class)
                    .hasMessageContaining("Another Cutset process");
        }
    }

    private Journal open() throws IOException {
        return Journal.open(folder.resolve("catalog"), folder.resolve("catalog/database"), files);
    }

    private static void append(Journal journal, long sequence, String text) throws IOException {
        journal.append(sequence, text.getBytes(StandardCharsets.UTF_8));
    }

    private static List<String> replay(Journal journal) throws IOException {
        List<String> batches = new ArrayList<>();
        journal.readBatches((sequence, body) -> batches.add(sequence + " " + new String(body, StandardCharsets.UTF_8)));
        return batches;
    }

    private List<String> afterPowerLoss() throws IOException {
        Path image = folder.resolve("image");
        VolatileFiles.writeOut(files.synced(), image);
        try (Journal journal = Journal.open(image.resolve("catalog"), image.resolve("none"), FileLayer.REAL)) {
            return replay(journal);
        }
    }

    private List<Path> named(String prefix) throws IOException {
        try (Stream<Path> all = Files.list(folder.resolve("catalog/journal"))) {
            return all.filter(file -> file.getFileName().toString().startsWith(prefix))
                    .sorted()
                    .toList();
        }
    }
}
