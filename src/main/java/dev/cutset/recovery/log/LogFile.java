package dev.cutset.recovery.log;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A file of the log. Its name says what it holds, so that a listing tells how far a copy goes, and no name is ever
 * given to two different contents.
 */
public sealed interface LogFile {
    Pattern SEGMENT = Pattern.compile("batches-([0-7][0-9a-f]{15})-([0-7][0-9a-f]{15})-([0-9a-f]{16})");
    Pattern PART = Pattern.compile("part-([0-9a-f]{8})-([0-9a-f]{5})");
    Pattern MANIFEST = Pattern.compile(
            "snapshot-([0-7][0-9a-f]{15})-([0-7][0-9a-f]{15})-([0-9a-f]{16})-([0-9a-f]{8})-([0-9a-f]{5})");

    String name();

    /** The last batch that the file knows of. A part belongs to the history of its manifest. */
    default Optional<LogPosition> reaches() {
        return switch (this) {
            case LogSegment segment -> Optional.of(segment.last());
            case SnapshotManifest manifest -> Optional.of(manifest.last());
            case SnapshotPart part -> Optional.empty();
        };
    }

    /** Batches in a row. */
    record LogSegment(long first, LogPosition last) implements LogFile {
        @Override
        public String name() {
            return "batches-%016x-%016x-%016x".formatted(first, last.sequence(), last.timeline());
        }
    }

    /** Some pages of a snapshot. */
    record SnapshotPart(int snapshot, int index) implements LogFile {
        @Override
        public String name() {
            return "part-%08x-%05x".formatted(snapshot, index);
        }
    }

    /**
     * Written after the parts of a snapshot. Writes went on during the dump, so the parts are the catalog only together
     * with the batches after {@code base} up to {@code last}.
     */
    record SnapshotManifest(long base, LogPosition last, int snapshot, int partCount) implements LogFile {
        @Override
        public String name() {
            return "snapshot-%016x-%016x-%016x-%08x-%05x"
                    .formatted(base, last.sequence(), last.timeline(), snapshot, partCount);
        }

        public List<SnapshotPart> parts() {
            return IntStream.range(0, partCount)
                    .mapToObj(index -> new SnapshotPart(snapshot, index))
                    .toList();
        }
    }

    /** Empty for a file that is not the log's. */
    static Optional<LogFile> parse(String name) {
        Matcher segment = SEGMENT.matcher(name);
        if (segment.matches()) {
            return Optional.of(new LogSegment(hex(segment, 1), positionIn(segment)));
        }
        Matcher part = PART.matcher(name);
        if (part.matches()) {
            return Optional.of(new SnapshotPart((int) hex(part, 1), (int) hex(part, 2)));
        }
        Matcher manifest = MANIFEST.matcher(name);
        return manifest.matches()
                ? Optional.of(new SnapshotManifest(
                        hex(manifest, 1), positionIn(manifest), (int) hex(manifest, 4), (int) hex(manifest, 5)))
                : Optional.empty();
    }

    private static LogPosition positionIn(Matcher name) {
        return new LogPosition(hex(name, 3), hex(name, 2));
    }

    private static long hex(Matcher name, int group) {
        return Long.parseUnsignedLong(name.group(group), 16);
    }
}
