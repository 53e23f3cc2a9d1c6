package dev.cutset.recovery.log;

import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotPart;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The log's files on some disks, taken together: a file is read from whichever disk has it intact. */
public final class FoundLog {
    private static final Logger log = LoggerFactory.getLogger(FoundLog.class);

    /** A complete chain, every file of which has been read once. */
    public record VerifiedLogChain(LogLineage lineage, LogChain chain) {}

    private final Map<LogFile, List<MountedDisk>> places = new HashMap<>();
    private final Runnable heartbeat;

    /** The heartbeat runs at every read. */
    public FoundLog(Map<MountedDisk, Set<LogFile>> listings, Runnable heartbeat) {
        this.heartbeat = heartbeat;
        listings.forEach((mounted, files) -> files.forEach(
                file -> places.computeIfAbsent(file, _ -> new ArrayList<>()).add(mounted)));
    }

    /** The last batch that any file knows of, whether or not a chain leads there. */
    public Optional<LogPosition> furthest() {
        return tips().stream().findFirst().flatMap(LogFile::reaches);
    }

    /** The history from which the latest catalog can be rebuilt. */
    public Optional<VerifiedLogChain> latest() throws IOException {
        Set<LogFile> intact = new HashSet<>();
        while (true) {
            Optional<VerifiedLogChain> best = latestByNames();
            Optional<LogFile> damaged = Optional.empty();
            for (LogFile file : best.map(history -> history.chain().files()).orElse(List.of())) {
                if (intact.add(file) && tryRead(file).isEmpty()) {
                    damaged = Optional.of(file);
                }
            }
            if (damaged.isEmpty()) {
                return best;
            }
        }
    }

    private Optional<VerifiedLogChain> latestByNames() throws IOException {
        List<VerifiedLogChain> histories = new ArrayList<>();
        Set<Long> timelines = new HashSet<>();
        for (LogFile tip : tips()) {
            LogPosition end = tip.reaches().orElseThrow();
            if (!timelines.contains(end.timeline())) {
                tryRead(tip).map(LogContent::lineage).ifPresent(lineage -> {
                    timelines.add(end.timeline());
                    LogChain.longestComplete(filesOf(lineage, end.sequence()))
                            .ifPresent(chain -> histories.add(new VerifiedLogChain(lineage, chain)));
                });
            }
        }
        return histories.stream().max(Comparator.comparing(VerifiedLogChain::chain, LogChain.BY_REACH));
    }

    /** The files that know of a batch, those that go furthest first. */
    public List<LogFile> tips() {
        return places.keySet().stream()
                .filter(file -> file.reaches().isPresent())
                .sorted(Comparator.comparingLong(
                        (LogFile file) -> -file.reaches().orElseThrow().sequence()))
                .toList();
    }

    public Set<LogFile> filesOf(LogLineage lineage, long end) {
        return places.keySet().stream()
                .filter(file ->
                        file.reaches().map(last -> lineage.includes(last, end)).orElse(true))
                .collect(Collectors.toSet());
    }

    public List<byte[]> pages(SnapshotPart part) throws IOException {
        return read(part).records();
    }

    public List<ChangeBatch> batches(LogSegment segment) throws IOException {
        List<byte[]> records = read(segment).records();
        return IntStream.range(0, records.size())
                .mapToObj(i -> new ChangeBatch(segment.first() + i, records.get(i)))
                .toList();
    }

    public LogContent read(LogFile file) throws IOException {
        return tryRead(file).orElseThrow(() -> new IOException("No backend can read " + file.name() + " of the log"));
    }

    /** Forgets a file that no disk has intact. */
    private Optional<LogContent> tryRead(LogFile file) throws NewerFormatException {
        heartbeat.run();
        List<MountedDisk> mountedDisks = places.getOrDefault(file, List.of());
        while (!mountedDisks.isEmpty()) {
            try {
                return Optional.of(LogShelves.read(mountedDisks.getFirst(), file));
            } catch (NewerFormatException e) {
                throw e;
            } catch (IOException e) {
                log.warn(
                        "Passing over {} on {}: {}",
                        file.name(),
                        mountedDisks.removeFirst().name(),
                        e.getMessage());
            }
        }
        places.remove(file);
        return Optional.empty();
    }
}
