package dev.cutset.catalog.h2;

import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.commit.CommitDurability;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.table.Outbox;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.stereotype.Component;

/**
 * Keeps H2 and the journal in step. The journal is the truth: after an unclean stop H2 may lack any of its commits, so
 * it is rebuilt from the last snapshot and the batches since. A new snapshot lets the older files go.
 */
@Component
public final class JournalCheckpoints implements Chore, InitializingBean {
    private static final Logger log = LoggerFactory.getLogger(JournalCheckpoints.class);
    private static final int REPLAY_BATCHES = 200;
    private static final int REPLAY_BYTES = 1 << 20;

    /** Work that fills the catalog anew. */
    public interface Replacement {
        void run() throws IOException;
    }

    private final @Nullable Journal journal;
    private final CatalogSnapshots snapshots;
    private final Outbox outbox;
    private volatile boolean stopping;

    JournalCheckpoints(CommitDurability durability, CatalogSnapshots snapshots, Outbox outbox) {
        this.journal = durability.journal();
        this.snapshots = snapshots;
        this.outbox = outbox;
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
        boolean trusted = from.wasClosedCleanly() && outbox.sequence() >= from.snapshotSequence();
        from.syncLastSegment();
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

    /** Replaces the whole catalog with a journal's snapshot. */
    public void load(Journal from) throws IOException {
        snapshots.clear(ChangeReach.DATABASE);
        from.readSnapshot(snapshots::load);
        snapshots.finishLoad(from.snapshotSequence());
    }

    /** Applies what the catalog lacks of a journal's batches, and returns the last sequence number in the journal. */
    public long replay(Journal from) throws IOException {
        long applied = outbox.sequence();
        List<ChangeBatch> batches = new ArrayList<>();
        AtomicLong bytes = new AtomicLong();
        long last = from.readBatches((sequence, changes) -> {
            if (sequence > applied) {
                batches.add(new ChangeBatch(sequence, changes));
            }
            if (batches.size() == REPLAY_BATCHES || bytes.addAndGet(changes.length) > REPLAY_BYTES) {
                snapshots.replay(batches);
                batches.clear();
                bytes.set(0);
            }
        });
        snapshots.replay(batches);
        return last;
    }

    /**
     * Runs work that changes the catalog through {@link CatalogSnapshots}, at start-up. With H2, a stop before it has returned
     * undoes all of it.
     */
    public synchronized void replaceCatalog(Replacement work) throws IOException {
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
        if (journal != null) {
            journal.writeSnapshot(outbox.sequence(), this::dump);
        }
    }

    private void startOver(Journal into) throws IOException {
        into.startOver(outbox.sequence(), this::dump);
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
    public boolean step() throws IOException {
        if (journal != null && journal.wantsSnapshot()) {
            checkpoint();
        }
        return false;
    }

    @Override
    public void stop() {
        stopping = true;
    }
}
