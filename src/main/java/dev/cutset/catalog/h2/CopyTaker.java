package dev.cutset.catalog.h2;

import dev.cutset.catalog.commit.CatalogWriter;
import java.io.IOException;
import java.sql.SQLException;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Renews the {@link KnownGoodCopy}, so that a start after a crash has little to replay.
 *
 * <p>Counters follow from changes to rows, so a copy must lie exactly between two batches. Its moment is therefore
 * fixed on the thread of the only writer, after one transaction and before the next. The copying itself holds up nothing.
 *
 * <p>A copy costs as much as the catalog is large. So the tail may reach {@link #MIN_TAIL_BYTES} of JSON, or a fixed
 * share of the catalog once that is more: copies then cost a constant factor of the writes. A small catalog needs none.
 */
final class CopyTaker {
    /** Some 75,000 changes. */
    static final long MIN_TAIL_BYTES = 24 << 20;

    private static final int COPIED_BYTES_PER_TAIL_BYTE = 12;
    private static final Logger log = LoggerFactory.getLogger(CopyTaker.class);

    private final H2File file;
    private final Journal journal;
    private final CatalogWriter writer;

    /** What {@link Journal#appendedBytes} was, or would have been, where the tail begins. */
    private long tailStart;

    CopyTaker(H2File file, Journal journal, CatalogWriter writer) {
        this.file = file;
        this.journal = journal;
        this.writer = writer;
    }

    /** Says how much a start after a crash would have to apply now. */
    void tailIs(long bytes) {
        tailStart = journal.appendedBytes() - bytes;
    }

    boolean isDue() {
        long tail = journal.appendedBytes() - tailStart;
        return tail > MIN_TAIL_BYTES && tail > file.liveBytes() / COPIED_BYTES_PER_TAIL_BYTE;
    }

    /** Returns the new copy's sequence number. A failure costs only time, and is tried again after another tail. */
    OptionalLong take() {
        tailIs(0);
        try {
            return OptionalLong.of(copy());
        } catch (IOException | RuntimeException e) {
            log.warn("The catalog could not be copied, so a start after a crash would take longer: {}", e.toString());
            return OptionalLong.empty();
        }
    }

    private long copy() throws IOException {
        if (journal.isSuspended()) {
            throw new IOException("it has changes that the journal lacks");
        }
        if (!file.hasRoomFor(2 * file.liveBytes())) {
            throw new IOException("its disk is nearly full");
        }
        try (FrozenStore frozen = file.pin()) {
            long sequence = freezeBetweenBatches(frozen);
            journal.copy().replace(sequence, target -> {
                frozen.copyTo(target);
                frozen.release(); // H2's file only grows until then, so not while the copy is synced
            });
            return sequence;
        }
    }

    private long freezeBetweenBatches(FrozenStore frozen) {
        AtomicLong sequence = new AtomicLong();
        writer.betweenBatches(() -> {
            frozen.freeze();
            try {
                sequence.set(file.sequence());
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
        });
        return sequence.get();
    }
}
