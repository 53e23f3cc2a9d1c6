package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.LogShelf;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Finds out whether a backend that failed a write would fail another. Without it the failure would be forgotten after a
 * rest, and the status would be wrong until some client had been refused again.
 */
final class WriteTrial {
    /** Several, since the last few inodes would go within a write or two. The log passes over names that are not its own. */
    private static final List<String> NAMES = IntStream.rangeClosed(1, 8)
            .mapToObj(number -> "write-trial-" + number)
            .toList();

    private static final int BYTES = 8 << 10;

    /** A slow backend must not make its probe overdue, so a later outcome is noted when it comes. */
    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private WriteTrial() {}

    static void runIfDue(BackendClient client) {
        OptionalInt disk = client.takeTurnForTrial();
        if (disk.isPresent()) {
            client.submit(WriteTrial::writeAndDelete)
                    .exceptionally(failure -> {
                        client.noteFailedWrite(disk.getAsInt(), failure, /* inTrial= */ true);
                        return false;
                    })
                    .copy()
                    .completeOnTimeout(false, PATIENCE.toNanos(), TimeUnit.NANOSECONDS)
                    .join();
        }
    }

    private static boolean writeAndDelete(Backend backend) throws IOException {
        LogShelf shelf = backend.log();
        try (Closeable _ = () -> delete(shelf)) {
            for (String name : NAMES) {
                shelf.put(name, new byte[BYTES]);
            }
        }
        return true;
    }

    private static void delete(LogShelf shelf) throws IOException {
        for (String name : NAMES) {
            shelf.delete(name);
        }
    }
}
