package dev.cutset.backend.directory;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names for unfinished files, and the rule for when one has been abandoned. Several processes may share a directory, so a
 * name carries its writer's process id, and the space in which that id has a meaning: one boot of one machine, and one
 * container. Of a writer in another space, only the lock on its file tells whether it is alive.
 */
final class TemporaryNames {
    private static final long PID = ProcessHandle.current().pid();
    private static final String RUN = UUID.randomUUID().toString().substring(0, 8);
    private static final String SPACE = pidSpace();
    private static final Pattern NAME =
            Pattern.compile("(\\d{1,18})-(\\p{XDigit}{8})(?:-(\\p{XDigit}{16}))?-\\d+\\.tmp");
    private static final AtomicLong COUNTER = new AtomicLong();

    /** A file has no lock just after it is made and just before it is renamed, and one of the log has none at all. */
    private static final Duration UNLOCKED_LIFETIME = Duration.ofMinutes(5);

    /** Where locks tell nothing: release 1 takes none, and some file systems have none. */
    private static final Duration IDLE_LIFETIME = Duration.ofDays(1);

    private TemporaryNames() {}

    private static String pidSpace() {
        String space;
        try {
            space = Files.readString(Path.of("/proc/sys/kernel/random/boot_id"))
                    + Files.readSymbolicLink(Path.of("/proc/self/ns/pid"));
        } catch (IOException | UnsupportedOperationException e) {
            space = RUN; // which no other process has
        }
        return HexFormat.of()
                .toHexDigits(UUID.nameUUIDFromBytes(space.getBytes(StandardCharsets.UTF_8))
                        .getLeastSignificantBits());
    }

    static String next() {
        return PID + "-" + RUN + "-" + SPACE + "-" + COUNTER.incrementAndGet() + ".tmp";
    }

    /** Shows other processes that the file is in use, until the channel is closed or this process ends. */
    static FileChannel locked(FileChannel channel) {
        try {
            var _ = channel.tryLock();
        } catch (IOException ignored) {
            // The others cannot lock it either, and then go by its age.
        }
        return channel;
    }

    static boolean isAbandoned(Path file) throws IOException {
        Matcher parts = NAME.matcher(String.valueOf(file.getFileName()));
        if (!parts.matches() || parts.group(2).equals(RUN)) {
            return false;
        }
        long pid = Long.parseLong(parts.group(1));
        if (SPACE.equals(parts.group(3)) && (pid == PID || ProcessHandle.of(pid).isEmpty())) {
            return true;
        }
        try {
            Duration idle = Duration.between(Files.getLastModifiedTime(file).toInstant(), Instant.now());
            boolean longIdle = idle.compareTo(IDLE_LIFETIME) > 0;
            return parts.group(3) == null
                    ? longIdle
                    : idle.compareTo(UNLOCKED_LIFETIME) > 0 && isUnlocked(file, longIdle);
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    private static boolean isUnlocked(Path file, boolean withoutLocks) {
        try (FileChannel channel = FileChannel.open(file)) {
            return channel.tryLock(0, Long.MAX_VALUE, true) != null;
        } catch (OverlappingFileLockException e) {
            return false;
        } catch (IOException e) {
            return withoutLocks;
        }
    }
}
