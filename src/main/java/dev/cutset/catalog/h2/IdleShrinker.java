package dev.cutset.catalog.h2;

import java.io.IOException;

/** Gives back the space that a burst of writes left in H2's file. That holds up commits, so it waits for a lull. */
final class IdleShrinker {
    private static final long MAX_LULL_BYTES = 16 << 10;
    private static final long TOLERATED_WASTE_BYTES = 1 << 20;
    private static final int MIN_ROUNDS = 12;

    private final H2File file;
    private final Journal journal;
    private long seenBytes;
    private long seenAtGrant = -TOLERATED_WASTE_BYTES;
    private long roundsLeft;

    IdleShrinker(H2File file, Journal journal) {
        this.file = file;
        this.journal = journal;
    }

    /** To be called about once a second. */
    void step() throws IOException {
        long appended = journal.appendedBytes();
        boolean lull = appended - seenBytes <= MAX_LULL_BYTES;
        seenBytes = appended;
        if (appended - seenAtGrant >= TOLERATED_WASTE_BYTES) {
            // Only writes earn more rounds, so a file that will not shrink is not rewritten for ever.
            seenAtGrant = appended;
            roundsLeft = MIN_ROUNDS + 2 * file.bytes() / H2File.SHRINK_STEP_BYTES;
        }
        if (lull && roundsLeft > 0 && isWasteful() && file.hasRoomFor(0)) {
            roundsLeft--;
            file.shrink();
        }
    }

    private boolean isWasteful() {
        long live = file.liveBytes();
        return file.bytes() > live + live / 3 + TOLERATED_WASTE_BYTES;
    }
}
