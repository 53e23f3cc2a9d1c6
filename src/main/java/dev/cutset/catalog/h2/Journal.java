package dev.cutset.catalog.h2;

import dev.cutset.backend.FileLayer;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A snapshot, and the batches since in segments that are named by their first sequence number. Nothing is ever
 * truncated or appended to twice: after a restart or a failed append a new segment starts, and it overrides whatever
 * earlier ones hold from its number on.
 */
public final class Journal implements Closeable {
    private static final Logger log = LoggerFactory.getLogger(Journal.class);
    private static final String SEGMENT = "segment-";
    private static final String SNAPSHOT = "snapshot-";
    private static final long MIN_BYTES_BETWEEN_SNAPSHOTS = 4 << 20;
    private static final long SEGMENT_BYTES = 1 << 20;

    /** A segment counts for at least this much, so that many restarts do not leave many files. */
    private static final long SEGMENT_WEIGHT_BYTES = 128 << 10;

    /** Replaying a batch costs about as much as this much JSON, besides its own. */
    private static final int BATCH_WEIGHT_BYTES = 256;

    public interface SnapshotSink {
        void accept(byte[] page) throws IOException;
    }

    public interface SnapshotDump {
        void into(SnapshotSink pages) throws IOException;
    }

    private record OpenSegment(Path file, FileChannel channel) {}

    private final Path folder;
    private final FileLayer files;
    private final FolderGuard guard;
    private final Path databaseFile;
    private final KnownGoodCopy copy;
    private final AtomicLong appendedBytes = new AtomicLong();
    private @Nullable OpenSegment current;
    private long nextSequence;
    private boolean suspended;

    private Journal(Path folder, Path databaseFile, FileLayer files, FolderGuard guard) {
        this.folder = folder;
        this.files = files;
        this.guard = guard;
        this.databaseFile = databaseFile;
        this.copy = new KnownGoodCopy(folder, files);
    }

    /** Takes the catalog's folder for this process. After an unclean stop, the database file is moved aside. */
    public static Journal open(Path catalogFolder, Path databaseFile, FileLayer files) throws IOException {
        Path folder = catalogFolder.resolve("journal");
        return new Journal(folder, databaseFile, files, new FolderGuard(catalogFolder, folder, databaseFile, files));
    }

    public boolean wasClosedCleanly() {
        return guard.wasClosedCleanly();
    }

    /** Moves aside a database that cannot be opened, as if the last stop had been unclean. */
    public void discardDatabase() throws IOException {
        guard.discardDatabase();
    }

    /** Deletes a database that has ended in this run, once the journal has proved able to replace it. */
    void deleteDatabase() throws IOException {
        syncLastSegment();
        readSnapshot(_ -> {});
        long last = readBatches((_, _) -> {});
        synchronized (this) {
            if (last < nextSequence - 1) {
                throw new DamagedJournalException("the journal lacks the batches after " + last);
            }
        }
        // It is not set aside, since the disk may have no room for two.
        guard.discardDatabase();
        guard.deleteDiscarded();
    }

    /** Has the next start rebuild the database, however this process ends. The copy may share its fault, and goes. */
    public void distrustDatabase() {
        guard.distrust();
        try {
            copy.renounce();
        } catch (IOException e) {
            log.warn("The copy of a failed catalog could not be deleted: {}", e.toString());
        }
    }

    /** Has the next start set the database aside, unless this one gets as far as {@link #markRestored}. */
    void distrustUntilRestored() {
        guard.distrust();
    }

    Path databaseFile() {
        return databaseFile;
    }

    KnownGoodCopy copy() {
        return copy;
    }

    /** The sequence number of the copy, if there is one that the batches follow on from. */
    OptionalLong copySequence() throws IOException {
        long snapshot = snapshotSequence();
        return copy.sequence().stream().filter(sequence -> sequence >= snapshot).findFirst();
    }

    /** The work of replaying all that this run has appended, in bytes of JSON. */
    long appendedBytes() {
        return appendedBytes.get();
    }

    static long weightOf(byte[] changes) {
        return (long) changes.length + BATCH_WEIGHT_BYTES;
    }

    /** Says that the database now holds all that the journal does. */
    public void markRestored() throws IOException {
        guard.markRestored();
        copy.resume();
    }

    /** Takes no batches, and has the next start go back to what it holds now, until {@link #startOver} is done. */
    public synchronized void suspend() {
        guard.distrust();
        suspended = true;
    }

    synchronized boolean isSuspended() {
        return suspended;
    }

    /** Makes a dump the whole of the journal. Nothing may be appended meanwhile. */
    public synchronized void startOver(long sequence, SnapshotDump dump) throws IOException {
        closeSegment();
        copy.delete(); // it is of the history that ends here, whatever its number
        writeSnapshot(sequence, dump);
        for (long segment : numbers(SEGMENT)) {
            files.delete(fileOf(SEGMENT, segment));
        }
        files.syncDirectory(folder);
        nextSequence = sequence + 1;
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
            appendedBytes.addAndGet(weightOf(changes));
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

    /** As stored, or 0 if there is none. */
    long snapshotBytes() throws IOException {
        Path snapshot = fileOf(SNAPSHOT, snapshotSequence());
        return Files.exists(snapshot) ? Files.size(snapshot) : 0;
    }

    public void readSnapshot(SnapshotSink pages) throws IOException {
        Path file = fileOf(SNAPSHOT, snapshotSequence());
        if (!Files.exists(file)) {
            return;
        }
        AtomicLong expected = new AtomicLong();
        RestoreProgress progress = new RestoreProgress("Loading the catalog's snapshot");
        read(file, progress, (number, page) -> {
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
    public long readBatches(JournalFrames.FrameVisitor visitor) throws IOException {
        return readBatchesAfter(snapshotSequence(), visitor);
    }

    /** Like {@link #readBatches}, from a later batch on. Segments that end before it are not read. */
    long readBatchesAfter(long known, JournalFrames.FrameVisitor visitor) throws IOException {
        AtomicLong last = new AtomicLong(known);
        List<Long> segments = numbers(SEGMENT);
        for (int i = 0; i < segments.size(); i++) {
            long overriddenFrom = i + 1 < segments.size() ? segments.get(i + 1) : Long.MAX_VALUE;
            requireNext(last.get(), segments.get(i));
            if (overriddenFrom > last.get() + 1) {
                read(fileOf(SEGMENT, segments.get(i)), null, (sequence, changes) -> {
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

    /** Where the last segment starts, which is near the journal's end. */
    long lastSegmentSequence() throws IOException {
        List<Long> segments = numbers(SEGMENT);
        return segments.isEmpty() ? 0 : segments.getLast();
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
        return bytes > Math.max(MIN_BYTES_BETWEEN_SNAPSHOTS, snapshotBytes());
    }

    /** Stores a dump that starts after batch {@code sequence}, and deletes the files that it makes needless. */
    public void writeSnapshot(long sequence, SnapshotDump dump) throws IOException {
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
        copy.deleteBefore(sequence);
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

    private static void read(Path file, @Nullable RestoreProgress progress, JournalFrames.FrameVisitor visitor)
            throws IOException {
        try (FileChannel in = FileChannel.open(file)) {
            JournalFrames.read(Channels.newInputStream(in), String.valueOf(file.getFileName()), (number, body) -> {
                visitor.accept(number, body);
                if (progress != null) {
                    progress.reached(in.position(), in.size());
                }
            });
        }
    }

    private Path fileOf(String prefix, long number) {
        return NumberedFiles.of(folder, prefix, number);
    }

    private List<Long> numbers(String prefix) throws IOException {
        return NumberedFiles.in(folder, prefix);
    }

    @Override
    public void close() throws IOException {
        try (guard) {
            closeSegment();
        }
    }
}
