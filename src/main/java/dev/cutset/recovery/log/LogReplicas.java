package dev.cutset.recovery.log;

import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.WriteProblem;
import dev.cutset.recovery.log.LogFile.LogSegment;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * What the gateway that ships the log knows of its copies, and which disks are to keep them. It is all learned from
 * listings, so it may be forgotten at any time. No method does I/O.
 */
@Component
public final class LogReplicas {
    private static final Logger log = LoggerFactory.getLogger(LogReplicas.class);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(15);

    private record ShelfFailure(Instant at, String message) {}

    /**
     * How far the keepers' copies go.
     *
     * @param through the last batch that every keeper holds in a complete copy; 0 if any lacks one
     * @param complete how many keepers hold a complete copy with all that has been sent
     */
    record LogStanding(long through, int complete, int keepers) {}

    private final Clock clock;
    private final Map<MountedDisk, LogReplica> listed = new LinkedHashMap<>();
    private final Map<MountedDisk, ShelfFailure> failures = new LinkedHashMap<>();
    private List<MountedDisk> keepers = List.of();
    private int wanted;
    private long sent;

    LogReplicas(Clock clock) {
        this.clock = clock;
    }

    synchronized void forget() {
        listed.clear();
        keepers = List.of();
        sent = 0;
    }

    /** Forgets the disks that are away, and returns those of the others that are to be listed. */
    synchronized List<MountedDisk> unlistedAmong(List<MountedDisk> readable) {
        listed.keySet().retainAll(readable);
        failures.keySet().retainAll(readable);
        return readable.stream()
                .filter(mounted -> !listed.containsKey(mounted) && !isResting(mounted))
                .toList();
    }

    private boolean isResting(MountedDisk mounted) {
        ShelfFailure failure = failures.get(mounted);
        return failure != null && clock.instant().isBefore(failure.at().plus(REST_AFTER_FAILURE));
    }

    synchronized void add(LogReplica replica) {
        listed.put(replica.mounted(), replica);
    }

    synchronized boolean isListed(int disk) {
        return listed.keySet().stream().anyMatch(mounted -> mounted.number() == disk);
    }

    /** Leaves a disk alone for a while, and then lists it afresh. */
    synchronized void failed(MountedDisk mounted, String message) {
        listed.remove(mounted);
        keepers = keepers.stream().filter(keeper -> !keeper.equals(mounted)).toList();
        if (failures.put(mounted, new ShelfFailure(clock.instant(), message)) == null) {
            log.warn("Backend {} does not take the catalog's log: {}", mounted.name(), message);
        }
    }

    synchronized List<String> failures() {
        return failures.entrySet().stream()
                .filter(failure -> !listed.containsKey(failure.getKey()))
                .map(failure ->
                        failure.getKey().name() + ": " + failure.getValue().message())
                .toList();
    }

    synchronized boolean isAnyOutOfRoom() {
        return failures.values().stream().anyMatch(failure -> WriteProblem.saysNoRoom(failure.message()));
    }

    /**
     * Spreads the copies over the zones, and within that keeps them where they are.
     *
     * @param trimmed the batches up to this one are no longer in the outbox
     */
    synchronized List<MountedDisk> chooseKeepers(Predicate<MountedDisk> takesLog, int count, long trimmed) {
        sent = Math.max(sent, trimmed);
        List<MountedDisk> chosen = new ArrayList<>();
        List<MountedDisk> candidates =
                new ArrayList<>(listed.keySet().stream().filter(takesLog).toList());
        Set<MountedDisk> current = candidates.stream().filter(this::continues).collect(Collectors.toSet());
        Comparator<MountedDisk> preference = Comparator.comparingLong((MountedDisk mounted) -> chosen.stream()
                        .filter(other -> other.zone().equals(mounted.zone()))
                        .count())
                .thenComparing(mounted -> !keepers.contains(mounted))
                .thenComparing(mounted -> !current.contains(mounted))
                .thenComparing(mounted -> mounted.client().writeProblem().isPresent())
                .thenComparingInt(MountedDisk::number);
        while (chosen.size() < count && !candidates.isEmpty()) {
            chosen.add(Collections.min(candidates, preference));
            candidates.remove(chosen.getLast());
        }
        if (keepers.isEmpty()) {
            // After a crash the outbox has batches again that were shipped long ago.
            sent = chosen.stream()
                    .filter(current::contains)
                    .flatMap(mounted -> LogChain.longest(copyOn(mounted).own()).stream())
                    .mapToLong(LogChain::end)
                    .min()
                    .orElse(sent);
        }
        wanted = count;
        keepers = List.copyOf(chosen);
        return keepers;
    }

    private boolean continues(MountedDisk mounted) {
        return copyOn(mounted).continuesAfter(sent);
    }

    private LogReplica copyOn(MountedDisk mounted) {
        LogReplica replica = listed.get(mounted);
        return replica != null ? replica : LogReplica.of(mounted, Set.of(), LogLineage.FOUNDED, 0);
    }

    /** The last batch that went to the keepers, or that will never go. */
    synchronized long sent() {
        return sent;
    }

    synchronized void passOver(long sequence) {
        sent = Math.max(sent, sequence);
        listed.values().forEach(replica -> replica.ownInterimThrough(sent));
    }

    synchronized void stored(Collection<MountedDisk> mountedDisks, List<? extends LogFile> files) {
        for (MountedDisk mounted : mountedDisks) {
            failures.remove(mounted);
            copyOn(mounted).own().addAll(files);
            if (files.getLast() instanceof LogSegment segment) {
                passOver(segment.last().sequence());
            }
        }
    }

    synchronized void storedInterim(Collection<MountedDisk> mountedDisks, LogSegment segment) {
        mountedDisks.forEach(mounted -> copyOn(mounted).interim().add(segment));
    }

    /** The keepers that hold a complete copy with all that has been sent. */
    synchronized List<MountedDisk> currentKeepers() {
        return keepers.stream()
                .filter(keeper -> copyOn(keeper)
                        .complete()
                        .filter(chain -> chain.end() >= sent)
                        .isPresent())
                .toList();
    }

    synchronized List<MountedDisk> keepers() {
        return keepers;
    }

    /** The keepers to whom batches alone are of no use. */
    synchronized List<MountedDisk> lackingSnapshot() {
        return keepers.stream().filter(keeper -> !continues(keeper)).toList();
    }

    /** The newest chain of each keeper that has one. */
    synchronized Map<MountedDisk, LogChain> chains() {
        Map<MountedDisk, LogChain> chains = new LinkedHashMap<>();
        keepers.forEach(keeper -> LogChain.longest(copyOn(keeper).own()).ifPresent(chain -> chains.put(keeper, chain)));
        return chains;
    }

    synchronized LogStanding standing() {
        List<Long> ends = keepers.stream()
                .map(keeper -> copyOn(keeper).complete().map(LogChain::end).orElse(0L))
                .toList();
        return new LogStanding(
                ends.stream().min(Long::compare).orElse(0L),
                (int) ends.stream().filter(end -> end > 0 && end >= sent).count(),
                keepers.size());
    }

    /** The files of histories that the catalog has not caught up with, by disk. */
    public synchronized Map<MountedDisk, Set<LogFile>> newer() {
        Map<MountedDisk, Set<LogFile>> newer = new LinkedHashMap<>();
        listed.values().stream()
                .filter(replica -> !replica.newer().isEmpty())
                .forEach(replica -> newer.put(replica.mounted(), Set.copyOf(replica.newer())));
        return newer;
    }

    /** The segments of this lineage that end after the given batch, by disk. */
    synchronized Map<MountedDisk, Set<LogFile>> segmentsBeyond(long sequence, LogLineage lineage) {
        Map<MountedDisk, Set<LogFile>> beyond = new LinkedHashMap<>();
        listed.forEach((mounted, replica) -> beyond.put(
                mounted,
                Stream.of(replica.own(), replica.newer())
                        .flatMap(LogChain::segmentsIn)
                        .filter(segment -> segment.last().sequence() > sequence
                                && lineage.at(segment.last().sequence()).equals(segment.last()))
                        .collect(Collectors.toSet())));
        return beyond;
    }

    /** Has the disks listed again, because the lineage has changed. */
    public synchronized void relist(Collection<MountedDisk> mountedDisks) {
        listed.keySet().removeAll(mountedDisks);
    }

    /** Hands over the files that can go even while a snapshot is under way. */
    synchronized Map<MountedDisk, List<LogFile>> takeOutgrown() {
        return take(LogReplica::outgrownSegments);
    }

    /**
     * Hands over all the files that can go. A keeper keeps a complete copy, and any other disk its own until all the
     * wanted ones are complete. No snapshot may be under way.
     */
    synchronized Map<MountedDisk, List<LogFile>> takeNeedless() {
        LogStanding standing = standing();
        boolean allComplete = standing.complete() > 0 && standing.complete() == keepers.size();
        return take(replica -> {
            Set<LogFile> files = new LinkedHashSet<>();
            if (keepers.contains(replica.mounted())) {
                files.addAll(replica.complete().map(replica::needlessBeside).orElseGet(replica::outgrownSegments));
            } else if (allComplete && keepers.size() >= wanted) {
                files.addAll(replica.own());
            }
            files.addAll(replica.strayParts());
            if (allComplete && standing.through() >= replica.listedAt()) {
                files.addAll(replica.merged());
            }
            return List.copyOf(files);
        });
    }

    private Map<MountedDisk, List<LogFile>> take(Function<LogReplica, List<LogFile>> choice) {
        Map<MountedDisk, List<LogFile>> taken = new LinkedHashMap<>();
        for (LogReplica replica : listed.values()) {
            List<LogFile> files = choice.apply(replica);
            if (!files.isEmpty() && !LogKeepers.isReadOnly(replica.mounted())) {
                files.forEach(replica.own()::remove);
                files.forEach(replica.merged()::remove);
                taken.put(replica.mounted(), files);
            }
        }
        return taken;
    }
}
