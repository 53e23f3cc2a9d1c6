package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.gc.ShardCollector;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.recovery.log.LogLineage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The catalog is backed up and goes on: that is their history. The backup is restored with the log away and goes on too:
 * that is ours. Then the log returns.
 */
abstract class OnPartedHistories extends OnPackedCluster {
    enum TheirLog {
        /** Only the batches since the backup can be read. */
        CHANGES,
        /** An older snapshot, and every batch since. */
        WHOLE,
        /** A snapshot has replaced them, so nothing says what was deleted. */
        SNAPSHOT
    }

    private final List<byte[]> backup = new ArrayList<>();
    private long backedUpAt;

    void backUp() throws IOException {
        // Fills the log's open file, which would otherwise be written again with the batches that follow.
        core.catalog().update(transaction -> transaction.put(new Setting("filler", "x".repeat(70_000))));
        ship();
        backup.clear();
        backedUpAt = core.catalog().outbox().sequence();
        core.bean(CatalogSnapshots.class).dump(ChangeReach.BACKENDS, backup::add);
        core.clock.advance(Duration.ofSeconds(1));
    }

    void compact() throws IOException {
        ship();
        core.clock.advance(Duration.ofDays(2));
        ship();
    }

    /** Ends their history and begins ours. */
    void part(TheirLog log, boolean theyCollect) throws IOException {
        if (theyCollect) {
            core.settle();
        } else {
            core.settleWithout(ShardCollector.class);
        }
        if (log == TheirLog.SNAPSHOT) {
            compact();
        }
        keepLog(log);
        restore(() -> {});
        core.clock.advance(Duration.ofSeconds(1));
    }

    void keepLog(TheirLog log) throws IOException {
        keepLog();
        if (log == TheirLog.CHANGES) {
            try (Stream<Path> files = Files.walk(shelf())) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    if (!(LogFile.parse(file.getFileName().toString()).orElseThrow()
                                    instanceof LogFile.LogSegment segment
                            && segment.last().sequence() > backedUpAt)) {
                        Files.delete(file);
                    } else {
                        assertThat(segment.first()).isGreaterThan(backedUpAt);
                    }
                }
            }
        }
    }

    void restore(Interlude beforeTheStart) throws IOException {
        core.startOver(() -> {
            CatalogSnapshots snapshots = core.bean(CatalogSnapshots.class);
            core.bean(JournalCheckpoints.class).replaceCatalog(() -> {
                backup.forEach(snapshots::load);
                snapshots.finishLoad(backedUpAt);
            });
            wipeLog();
            beforeTheStart.run();
        });
    }

    void returnLog() throws IOException {
        bringKeptLogBack();
        core.restartServices();
        core.probe();
        ship();
    }

    void merge() throws IOException {
        returnLog();
        core.settle();
        assertThat(LogLineage.of(core.catalog()).merged()).isNotEmpty();
    }
}
