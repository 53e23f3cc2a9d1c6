package dev.cutset.catalog.h2;

import dev.cutset.backend.FileLayer;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot, and the batches since in segments that are named by their first sequence number. Nothing is ever
 * truncated or appended to twice: after a restart or a failed append a new segment starts, and it overrides whatever
 * earlier ones hold from its number on.
 */
public final class Journal implements Closeable {
    private static final String SEGMENT = "segment-";
    private static final String SNAPSHOT = "snapshot-";
    private static final long MIN_BYTES_BETWEEN_SNAPSHOTS = 4 << 20;
    private static final long SEGMENT_BYTES = 1 << 20;

    /** A segment counts for at least this much, so that many restarts do not leave many files. */
    private static final long SEGMENT_WEIGHT_BYTES = 128 << 10;

    public interface SnapshotSink {
        void accept(byte[] page) throws IOException;
    }

    public interface Dump {
        void into(SnapshotSink pages) throws IOException;
    }

    private record OpenSegment(Path file, FileChannel channel) {}

    private final Path folder;
    private final FileLayer files;
    private final FolderGuard guard;
    private @Nullable OpenSegment current;
    private long nextSequence;
    private boolean suspended;

    private Journal(Path folder, FileLayer files, FolderGuard guard) {
        this.folder = folder;
        this.files = files;
        this.guard = guard;
    }

    /** Takes the catalog's folder for this process. After an unclean stop, the database file is moved aside. */
    public static Journal open(Path catalogFolder, Path databaseFile, FileLayer files) throws IOException {
        Path folder = catalogFolder.resolve("journal");
        return new Journal(folder, files, new FolderGuard(catalogFolder, folder, databaseFile, files));
    }

    public boolean wasClosedCleanly() {
        return guard.wasClosedCleanly();
    }

    /** Moves aside a database that cannot be opened, as if the last stop had been unclean. */
    public void discardDatabase() throws IOException {
        guard.discardDatabase();
    }

    /** Has the next start rebuild the database, however this process ends. */
    public void distrustDatabase() {
        guard.distrust();
    }

    /** Says that the database now holds all that the journal does. */
    public void markRestored() throws IOException {
        guard.markRestored();
    }

    /** Takes no batches, and has the next start go back to what it holds now, until {@link #startOver} is done. */
    public synchronized void suspend() {
        guard.distrust();
        suspended = true;
    }

    /** Makes a dump the whole of the journal. Nothing may be appended meanwhile. */
    public synchronized void startOver(long sequence, Dump dump) throws IOException {
        closeSegment();
        writeSnapshot(sequence, dump);
        for (long segment : numbers(SEGMENT)) {
            files.delete(fileOf(SEGMENT, segment));
        }
        files.syncDirectory(folder);
        suspended = false;
        guard.markRestored();
    }

    /** Returns once the batch is durable. */
    public synchronized void append(long sequence, byte[] changes) throws IOException {
        if (suspended) {
            return;
        }
        try {
            OpenSegment segment = current;
            if (segment == null || sequence != nextSequence || segment.channel().position() >= SEGMENT_BYTES) {
                segment = startSegment(sequence);
            }
            files.write(segment.file(), segment.channel(), JournalFrames.encode(sequence, changes));
            files.sync(segment.file(), segment.channel());
            nextSequence = sequence + 1;
        } catch (IOException e) {
            overrideFrom(sequence, e);
            throw e;
        }
    }

    /** Tries to make sure that a batch which was reported as failed is not replayed. */
    private void overrideFrom(long sequence, IOException failure) {
        try {
            startSegment(sequence);
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
    }

    private OpenSegment startSegment(long sequence) throws IOException {
        closeSegment();
        nextSequence = -1;
        Path file = fileOf(SEGMENT, sequence);
        OpenSegment segment = new OpenSegment(file, files.create(file));
        current = segment;
        files.sync(file, segment.channel());
        files.syncDirectory(folder);
        nextSequence = sequence;
        return segment;
    }

    private synchronized void closeSegment() throws IOException {
        OpenSegment segment = current;
        current = null;
        if (segment != null) {
            segment.channel().close();
        }
    }

    /** The sequence number that the snapshot starts from, or 0 if there is none. */
    public long snapshotSequence() throws IOException {
        List<Long> snapshots = numbers(SNAPSHOT);
        return snapshots.isEmpty() ? 0 : snapshots.getLast();
    }

    public void readSnapshot(SnapshotSink pages) throws IOException {
        Path file = fileOf(SNAPSHOT, snapshotSequence());
        if (!Files.exists(file)) {
            return;
        }
        AtomicLong expected = new AtomicLong();
        read(file, (number, page) -> {
            if (number != expected.get()) {
                throw new DamagedJournalException(file.getFileName() + " lacks a page");
            }
            expected.set(page.length == 0 ? -1 : number + 1);
            if (page.length > 0) {
                pages.accept(page);
            }
        });
        if (expected.get() != -1) {
            throw new DamagedJournalException(file.getFileName() + " is cut short");
        }
    }

    /** Visits the batches after the snapshot, and returns the number of the last. */
    public long readBatches(JournalFrames.Visitor visitor) throws IOException {
        AtomicLong last = new AtomicLong(snapshotSequence());
        List<Long> segments = numbers(SEGMENT);
        for (int i = 0; i < segments.size(); i++) {
            long overriddenFrom = i + 1 < segments.size() ? segments.get(i + 1) : Long.MAX_VALUE;
            requireNext(last.get(), segments.get(i));
            if (overriddenFrom > last.get() + 1) {
                read(fileOf(SEGMENT, segments.get(i)), (sequence, changes) -> {
                    if (sequence > last.get() && sequence < overriddenFrom) {
                        requireNext(last.get(), sequence);
                        visitor.accept(sequence, changes);
                        last.set(sequence);
                    }
                });
            }
        }
        return last.get();
    }

    /** A process that was killed may have written a batch without syncing it. Once replayed, it must stay. */
    public void syncLastSegment() throws IOException {
        List<Long> segments = numbers(SEGMENT);
        if (!segments.isEmpty()) {
            Path file = fileOf(SEGMENT, segments.getLast());
            try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                files.sync(file, channel);
            }
        }
        files.syncDirectory(folder);
    }

    private static void requireNext(long last, long sequence) throws DamagedJournalException {
        if (sequence > last + 1) {
            throw new DamagedJournalException("batches " + (last + 1) + " to " + (sequence - 1) + " are missing");
        }
    }

    /** Whether the batches have outgrown the snapshot, which bounds both the journal and the cost of snapshots. */
    public boolean wantsSnapshot() throws IOException {
        long bytes = 0;
        for (long segment : numbers(SEGMENT)) {
            bytes += Math.max(SEGMENT_WEIGHT_BYTES, Files.size(fileOf(SEGMENT, segment)));
        }
        Path snapshot = fileOf(SNAPSHOT, snapshotSequence());
        return bytes > Math.max(MIN_BYTES_BETWEEN_SNAPSHOTS, Files.exists(snapshot) ? Files.size(snapshot) : 0);
    }

    /** Stores a dump that starts after batch {@code sequence}, and deletes the files that it makes needless. */
    public void writeSnapshot(long sequence, Dump dump) throws IOException {
        Path temporary = folder.resolve("snapshot.tmp");
        try (FileChannel channel = files.create(temporary)) {
            AtomicLong pages = new AtomicLong();
            dump.into(page -> files.write(temporary, channel, JournalFrames.encode(pages.getAndIncrement(), page)));
            files.write(temporary, channel, JournalFrames.encode(pages.get(), new byte[0]));
            files.sync(temporary, channel);
            files.rename(temporary, fileOf(SNAPSHOT, sequence));
        } finally {
            files.delete(temporary);
        }
        files.syncDirectory(folder);
        deleteBefore(sequence);
    }

    private synchronized void deleteBefore(long sequence) throws IOException {
        if (current != null && nextSequence == sequence + 1) {
            startSegment(nextSequence); // so that the one in use goes too, however large its last batch was
        }
        for (long older : numbers(SNAPSHOT)) {
            if (older < sequence) {
                files.delete(fileOf(SNAPSHOT, older));
            }
        }
        List<Long> segments = numbers(SEGMENT);
        for (int i = 0; i + 1 < segments.size() && segments.get(i + 1) <= sequence + 1; i++) {
            files.delete(fileOf(SEGMENT, segments.get(i)));
        }
    }

    private static void read(Path file, JournalFrames.Visitor visitor) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            JournalFrames.read(in, String.valueOf(file.getFileName()), visitor);
        }
    }

    private Path fileOf(String prefix, long number) {
        return folder.resolve(prefix + "%016x".formatted(number));
    }

    private List<Long> numbers(String prefix) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.map(entry -> String.valueOf(entry.getFileName()))
                    .filter(name -> name.matches(prefix + "[0-7][0-9a-f]{15}"))
                    .map(name -> Long.parseLong(name.substring(prefix.length()), 16))
                    .sorted()
                    .toList();
        }
    }

    @Override
    public void close() throws IOException {
        try (guard) {
            closeSegment();
        }
    }
}
