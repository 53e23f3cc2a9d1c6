package dev.cutset.recovery.backup;

import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.recovery.backup.BackupFile.BackupHeading;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.util.concurrent.Semaphore;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Backs up the catalog while it serves. The database keeps old rows for as long as it is being read, so the backup goes
 * to a file first, and a slow client holds up nothing.
 */
@Component
public final class CatalogBackups {
    /** Takes a whole backup. */
    public interface BackupReceiver {
        void receive(InputStream content, long length) throws IOException;
    }

    private final CatalogSnapshots snapshots;
    private final Clock clock;
    private final Path dataDir;
    private final Semaphore turn = new Semaphore(1);

    CatalogBackups(CatalogSnapshots snapshots, Clock clock, @Value("${cutset.data-dir}") String dataDir) {
        this.snapshots = snapshots;
        this.clock = clock;
        this.dataDir = Path.of(dataDir);
    }

    /** One at a time, since each takes a connection to the database, and room in the data folder. */
    public void take(BackupReceiver receiver) throws IOException {
        if (!turn.tryAcquire()) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED, "This gateway is already making a backup. Try again when that has ended.");
        }
        try (FileChannel spool = spooled()) {
            receiver.receive(Channels.newInputStream(spool.position(0)), spool.size());
        } finally {
            turn.release();
        }
    }

    /** The file loses its name as it is opened, so that not even a kill leaves secrets behind. */
    private FileChannel spooled() {
        try {
            Path file = Files.createTempFile(Files.createDirectories(dataDir), "backup", ".tmp");
            FileChannel spool = FileChannel.open(
                    file, StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.DELETE_ON_CLOSE);
            try {
                snapshots.atOneMoment(sequence -> BackupFile.write(
                        Channels.newOutputStream(spool),
                        new BackupHeading(sequence, clock.instant()),
                        pages -> snapshots.dump(ChangeReach.JOURNAL, pages::accept)));
                return spool;
            } catch (IOException | RuntimeException e) {
                spool.close();
                throw e;
            }
        } catch (IOException e) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED, "The backup cannot be written in the gateway's data folder: " + e);
        }
    }
}
