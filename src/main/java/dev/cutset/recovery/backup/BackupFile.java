package dev.cutset.recovery.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.h2.CatalogFolder;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.h2.Journal.SnapshotDump;
import dev.cutset.catalog.h2.Journal.SnapshotSink;
import dev.cutset.catalog.h2.JournalFrames;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A backup is a run of the journal's frames, numbered from 0: a heading, the pages of a snapshot, and an empty frame that
 * marks the end. So restoring one makes it the snapshot of a new journal, and a start loads it like any other.
 */
public final class BackupFile {
    private static final String HEADING = "Cutset catalog backup 1, change %d, taken %d";
    private static final Pattern HEADING_PATTERN = Pattern.compile(HEADING.replace("%d", "(\\d{1,18})"));

    /** The sequence is the number of the last batch that the backup has. */
    public record BackupHeading(long sequence, Instant taken) {}

    private BackupFile() {}

    static void write(OutputStream out, BackupHeading heading, SnapshotDump dump) throws IOException {
        AtomicLong number = new AtomicLong();
        SnapshotSink frames = content -> {
            ByteBuffer frame = JournalFrames.encode(number.getAndIncrement(), content);
            out.write(frame.array(), frame.arrayOffset(), frame.limit());
        };
        frames.accept(String.format(
                        Locale.ROOT,
                        HEADING,
                        heading.sequence(),
                        heading.taken().toEpochMilli())
                .getBytes(UTF_8));
        dump.into(frames);
        frames.accept(new byte[0]);
    }

    /** Reads all of it, and throws unless it is whole. */
    public static BackupHeading verify(Path file) throws IOException {
        return read(file, _ -> {});
    }

    /** Makes the backup the journal of a folder that holds no catalog. */
    public static void restore(Path file, CatalogFolder folder, FileLayer files) throws IOException {
        long sequence = verify(file).sequence();
        try (Journal journal = folder.openJournal(files)) {
            journal.writeSnapshot(sequence, pages -> read(file, pages));
        }
    }

    private static BackupHeading read(Path file, SnapshotSink pages) throws IOException {
        BackupReader reader = new BackupReader(pages);
        try (InputStream in = Files.newInputStream(file)) {
            boolean untorn = JournalFrames.read(in, "the backup", reader);
            if (reader.heading == null) {
                throw new IOException("it does not begin as one");
            }
            if (!untorn || !reader.ended) {
                throw new IOException("its end is missing or damaged");
            }
            return reader.heading;
        }
    }

    private static final class BackupReader implements JournalFrames.FrameVisitor {
        private final SnapshotSink pages;
        private long expected;
        private @Nullable BackupHeading heading;
        private boolean ended;

        BackupReader(SnapshotSink pages) {
            this.pages = pages;
        }

        @Override
        public void accept(long number, byte[] content) throws IOException {
            if (ended || number != expected++) {
                throw new IOException("its pages are out of order");
            }
            if (number == 0) {
                heading = headingOf(content);
            } else if (content.length == 0) {
                ended = true;
            } else {
                pages.accept(content);
            }
        }

        private static BackupHeading headingOf(byte[] content) throws IOException {
            Matcher fields = HEADING_PATTERN.matcher(new String(content, UTF_8));
            if (!fields.matches()) {
                throw new IOException("it does not begin as one, or a newer release wrote it");
            }
            return new BackupHeading(
                    Long.parseLong(fields.group(1)), Instant.ofEpochMilli(Long.parseLong(fields.group(2))));
        }
    }
}
