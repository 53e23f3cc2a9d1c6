package dev.cutset.catalog.h2;

import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.commit.CatalogWriter;
import dev.cutset.catalog.commit.CommitDurability;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.table.CatalogDatabase;
import dev.cutset.catalog.table.Outbox;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.stereotype.Component;

/**
 * Keeps H2 and the journal in step. The journal is the truth: after an unclean stop H2 may lack any of its commits, so
 * it is rebuilt from the last snapshot and the batches since. A new snapshot lets the older files go. A large catalog
 * also has a {@link KnownGoodCopy}, which stands in for the snapshot and all but the latest batches.
 *
 * <p>An H2 that shuts itself down is rebuilt in the same way, while the gateway runs.
 */
@Component
public final class JournalCheckpoints implements Chore, InitializingBean {
    private static final Logger log = LoggerFactory.getLogger(JournalCheckpoints.class);
    private static final int REPLAY_BATCHES = 200;
    private static final int REPLAY_BYTES = 1 << 20;

    /** About how much JSON a byte of a compressed snapshot holds. */
    private static final int SNAPSHOT_EXPANSION = 5;

    /** Work that fills the catalog anew. */
    public interface CatalogRefill {
        void run() throws IOException;
    }

    private final @Nullable Journal journal;
    private final CatalogSnapshots snapshots;
    private final Outbox outbox;
    private final boolean openedFromCopy;
    private final @Nullable H2Pool pool;
    private final CatalogDatabase database;
    private final CatalogWriter writer;
    private final Flyway schema;
    private @Nullable CopyTaker copies;
    private @Nullable IdleShrinker shrinker;
    private long replayedBatches;
    private volatile boolean stopping;

    JournalCheckpoints(
            CommitDurability durability,
            DataSource source,
            CatalogDatabase database,
            Flyway schema,
            CatalogWriter writer,
            CatalogSnapshots snapshots,
            Outbox outbox)
            throws SQLException {
        this.journal = durability.journal();
        this.pool = source instanceof H2Pool h2 ? h2 : null;
        this.openedFromCopy = pool != null && pool.wasOpenedFromCopy();
        this.database = database;
        this.schema = schema;
        this.writer = writer;
        this.snapshots = snapshots;
        this.outbox = outbox;
        tendFile();
    }

    private void tendFile() throws SQLException {
        H2File file = pool == null ? null : pool.file();
        if (journal != null && file != null) {
            copies = new CopyTaker(file, journal, writer);
            shrinker = new IdleShrinker(file, journal);
        }
    }

    @Override
    public void afterPropertiesSet() throws IOException {
        if (journal == null) {
            return;
        }
        try {
            restore(journal);
        } catch (NewerFormatException e) {
            throw new StartRefusedException(String.valueOf(e.getMessage()), e);
        } catch (DamagedJournalException e) {
            throw new StartRefusedException(
                    "The catalog's journal is damaged: " + e.getMessage() + ". Move the catalog folder aside and start"
                            + " with --cutset.recover=true to rebuild it from the backends.",
                    e);
        }
        journal.markRestored();
    }

    private void restore(Journal from) throws IOException {
        from.syncLastSegment();
        from.copy().deleteUnfinished();
        if (openedFromCopy && catchUpCopy(from)) {
            return;
        }
        boolean trusted = from.wasClosedCleanly() && outbox.sequence() >= from.snapshotSequence();
        if (!trusted) {
            log.info("Rebuilding the catalog from its journal, as it was not closed cleanly");
            load(from);
        }
        try {
            if (replay(from) < outbox.sequence()) {
                startOver(from);
            }
        } catch (DamagedJournalException e) {
            if (!trusted || outbox.sequence() == 0) {
                throw e;
            }
            log.warn(
                    "The journal is damaged ({}), but the database was closed cleanly and replaces it", e.getMessage());
            startOver(from);
        }
    }

    /** Says whether it worked. If not, the copy is gone, so that no later start stumbles over it either. */
    private boolean catchUpCopy(Journal from) throws IOException {
        log.info(
                "The catalog was not closed cleanly. Replaying its journal over the copy of change {}",
                outbox.sequence());
        try {
            // From one batch earlier, which shows whether the journal still reaches the copy.
            if (replayAfter(Math.max(from.snapshotSequence(), outbox.sequence() - 1), from) < outbox.sequence()) {
                startOver(from);
            }
            return true;
        } catch (RuntimeException e) {
            log.warn("The catalog's copy cannot be brought up to date, so the journal replaces it: {}", e.toString());
            from.copy().delete();
            return false;
        }
    }

    /** Replaces the whole catalog with a journal's snapshot. */
    public void load(Journal from) throws IOException {
        snapshots.clear(ChangeReach.DATABASE);
        from.readSnapshot(snapshots::load);
        snapshots.finishLoad(from.snapshotSequence());
    }

    /** Applies what the catalog lacks of a journal's batches, and returns the last sequence number in the journal. */
    public long replay(Journal from) throws IOException {
        return replayAfter(from.snapshotSequence(), from);
    }

    private long replayAfter(long known, Journal from) throws IOException {
        long applied = outbox.sequence();
        OptionalLong copied = from.copySequence();
        long toReplay = from.lastSegmentSequence() - applied;
        RestoreProgress progress = new RestoreProgress("Replaying the catalog's journal");
        AtomicLong tailBytes = new AtomicLong(copied.isPresent() ? 0 : SNAPSHOT_EXPANSION * from.snapshotBytes());
        List<ChangeBatch> batches = new ArrayList<>();
        AtomicLong bytes = new AtomicLong();
        long last = from.readBatchesAfter(known, (sequence, changes) -> {
            if (sequence > copied.orElse(0)) {
                tailBytes.addAndGet(Journal.weightOf(changes));
            }
            if (sequence <= applied) {
                return;
            }
            batches.add(new ChangeBatch(sequence, changes));
            replayedBatches++;
            if (batches.size() == REPLAY_BATCHES || bytes.addAndGet(changes.length) > REPLAY_BYTES) {
                snapshots.replay(batches);
                batches.clear();
                bytes.set(0);
                progress.reached(sequence - applied, toReplay);
            }
        });
        snapshots.replay(batches);
        if (copies != null) {
            copies.tailIs(tailBytes.get());
        }
        return last;
    }

    /** How many batches this start had to apply. */
    long replayedBatches() {
        return replayedBatches;
    }

    /**
     * Runs work that changes the catalog through {@link CatalogSnapshots}, at start-up. With H2, a stop before it has returned
     * undoes all of it.
     */
    public synchronized void replaceCatalog(CatalogRefill work) throws IOException {
        if (journal != null) {
            journal.suspend();
        }
        work.run();
        if (journal != null) {
            startOver(journal);
        }
    }

    /** Writes a snapshot to the journal, if there is one, and drops what it makes needless. */
    public synchronized void checkpoint() throws IOException {
        if (journal == null) {
            return;
        }
        // The batches before the snapshot go, so it starts no later than the copy.
        OptionalLong copied = journal.copySequence().isPresent() ? takeCopy() : OptionalLong.empty();
        journal.writeSnapshot(
                copied.orElseGet(outbox::sequence),
                pages -> dump(page -> {
                    pages.accept(page);
                    copyIfDue(); // a large dump takes longer than the tail may grow
                }));
    }

    /** Renews the known-good copy now, and returns its sequence number if that worked. */
    public synchronized OptionalLong takeCopy() {
        return copies == null ? OptionalLong.empty() : copies.take();
    }

    private void copyIfDue() {
        if (copies != null && copies.isDue()) {
            copies.take();
        }
    }

    private void startOver(Journal into) throws IOException {
        into.startOver(outbox.sequence(), this::dump);
        if (copies != null) {
            copies.tailIs(SNAPSHOT_EXPANSION * into.snapshotBytes());
        }
    }

    private void dump(Journal.SnapshotSink pages) throws IOException {
        snapshots.dump(ChangeReach.JOURNAL, page -> {
            if (stopping) {
                throw new IOException("Cutset is stopping");
            }
            pages.accept(page);
        });
    }

    @Override
    public boolean isUrgent() {
        return true;
    }

    @Override
    public synchronized boolean step() throws IOException {
        try {
            if (journal != null && pool != null && pool.findsDown()) {
                reopen(pool, journal);
                return false;
            }
        } catch (SQLException e) {
            throw new IOException("H2 cannot be reopened: " + e.getMessage(), e);
        }
        if (journal != null && journal.wantsSnapshot()) {
            checkpoint();
        }
        copyIfDue();
        if (shrinker != null) {
            shrinker.step();
        }
        return false;
    }

    private void reopen(H2Pool h2, Journal from) throws IOException, SQLException {
        if (database.openSince().isPresent()) {
            return; // It may yet add a batch to the journal. Later transactions get no connection.
        }
        log.warn("H2 has shut itself down. Rebuilding the catalog from its journal");
        rebuild(h2, from);
        log.info("The catalog is open again");
    }

    /**
     * Writes the journal and H2's file anew, so that neither holds a trace of what has been deleted. It is for start-up,
     * when nothing else writes, and takes as long as a start after a crash with no known-good copy.
     */
    public synchronized void eraseRemnants() throws IOException {
        if (journal == null || pool == null) {
            return;
        }
        log.info("Writing the catalog's files anew");
        startOver(journal);
        try {
            if (pool.file() != null) {
                pool.retire();
                rebuild(pool, journal);
            }
        } catch (SQLException e) {
            throw new IOException("H2 cannot be reopened: " + e.getMessage(), e);
        }
    }

    private void rebuild(H2Pool h2, Journal from) throws IOException, SQLException {
        h2.rebuild(() -> {
            schema.migrate();
            tendFile();
            load(from);
            replay(from);
            from.markRestored();
        });
    }

    @Override
    public void stop() {
        stopping = true;
    }
}
