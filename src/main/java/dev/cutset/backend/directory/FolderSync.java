package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.chore.MonitorWaits;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Lets concurrent changes to one folder share a sync. A sync that has begun may miss a change, so those who arrive
 * during one share the next, and its failure too: a second try could succeed without having written anything.
 */
final class FolderSync {
    /** After this a caller syncs for itself, and so hangs only if the disk does. */
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private static final class SyncRound {
        boolean begun;
        boolean ended;
        boolean synced;

        @Nullable
        IOException failure;
    }

    private final FileLayer files;
    private final Path folder;
    private SyncRound next = new SyncRound();
    private int running;

    FolderSync(FileLayer files, Path folder) {
        this.files = files;
        this.folder = folder;
    }

    /** Stands for every change to the folder's names that came before this call, however much later it is synced. */
    synchronized UnsyncedName next() {
        SyncRound covering = next;
        return () -> sync(covering);
    }

    private void sync(SyncRound shared) throws IOException {
        SyncRound round;
        synchronized (this) {
            MonitorWaits.until(this, PATIENCE, () -> shared.begun ? shared.ended : running == 0);
            if (shared.synced) {
                return;
            }
            if (shared.ended) {
                throw new IOException(
                        shared.failure == null ? "Cannot sync " + folder : shared.failure.getMessage(), shared.failure);
            }
            round = next;
            next = new SyncRound();
            round.begun = true;
            running++;
        }
        run(round);
    }

    private void run(SyncRound round) throws IOException {
        boolean synced = false;
        IOException failure = null;
        try {
            files.syncDirectory(folder);
            synced = true;
        } catch (IOException e) {
            failure = e;
            throw e;
        } finally {
            end(round, synced, failure);
        }
    }

    private synchronized void end(SyncRound round, boolean synced, @Nullable IOException failure) {
        round.ended = true;
        round.synced = synced;
        round.failure = failure;
        running--;
        notifyAll();
    }
}
