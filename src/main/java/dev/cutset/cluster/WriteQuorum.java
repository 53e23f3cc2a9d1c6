package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.coding.CodeSpec;
import java.time.Duration;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * The backends that a write needs: k + 1, and k outside any one zone where the zones allow that promise. A refused
 * write and the status both get their explanation here.
 */
public final class WriteQuorum {
    private static final int MAX_NAMES = 12;
    private static final Duration RECHECK_PATIENCE = Duration.ofSeconds(1);
    private static final UUID ANY_BLOB = new UUID(0, 0);

    private final ClusterView view;
    private final CodeSpec code;
    private final boolean outlastsZone;

    public WriteQuorum(ClusterView view, CodeSpec code) {
        this.view = view;
        this.code = code;
        this.outlastsZone = view.outlastsZone(code);
    }

    public boolean isMetBy(List<MountedDisk> disks) {
        return disks.size() > code.k()
                && (!outlastsZone
                        || ClusterView.outsideLargestZone(
                                        disks.stream().map(MountedDisk::zone).toList())
                                >= code.k());
    }

    /** Whether all n shards would find backends, within the zones' limit, and need no stand-in. A rewrite settles for no less. */
    public boolean isMetInFull() {
        List<String> zones = view.writable().stream().map(MountedDisk::zone).toList();
        return ClusterView.room(zones, outlastsZone ? code.n() - code.k() : code.n()) >= code.n()
                && new StandInCodes(view).of(code).isEmpty();
    }

    /**
     * Asks the other backends of these zones whether they are still there. A machine that has just gone is then known as a
     * whole when the client tries again, which it does sooner than the next probe.
     */
    public void recheck(Collection<String> zones) {
        CompletableFuture<?>[] checks = view.writable().stream()
                .filter(mounted -> zones.contains(mounted.zone()))
                .map(mounted -> mounted.client().submit(Backend::readMarker).exceptionally(failure -> {
                    mounted.noteFailedWrite(failure);
                    return null;
                }))
                .toArray(CompletableFuture<?>[]::new);
        CompletableFuture.allOf(checks)
                .completeOnTimeout(null, RECHECK_PATIENCE.toNanos(), TimeUnit.NANOSECONDS)
                .join();
    }

    /** Why a write would be refused now, if it is small or as large as one that lately did not fit. */
    public Optional<WriteRefusal> refusal() {
        Map<Disk, WriteProblem> problems = problems(BackendClient::misfitBytes);
        List<MountedDisk> taking = new ShardPlacement(view, ANY_BLOB, code, 0)
                .choose(
                        code.n(),
                        List.of(),
                        problems.keySet().stream().map(Disk::number).toList());
        return isMetBy(taking) ? Optional.empty() : Optional.of(explain(taking.size(), problems));
    }

    /** Explains why only so many backends took a write, and keeps that for the status. */
    public WriteRefusal refuse(int taking, long shardBytes) {
        view.writable().stream()
                .filter(mounted -> !view.hasRoomFor(mounted, shardBytes))
                .forEach(mounted -> mounted.client().noteMisfit(shardBytes));
        return explain(taking, problems(_ -> shardBytes));
    }

    private Map<Disk, WriteProblem> problems(ToLongFunction<BackendClient> shardBytes) {
        Map<Disk, WriteProblem> problems = new LinkedHashMap<>();
        for (Disk disk : view.current()) {
            long bytes = view.mounted(disk.number())
                    .map(mounted -> shardBytes.applyAsLong(mounted.client()))
                    .orElse(0L);
            view.problemOf(disk, bytes).ifPresent(problem -> problems.put(disk, problem));
        }
        return problems;
    }

    private WriteRefusal explain(int taking, Map<Disk, WriteProblem> problems) {
        int k = code.k();
        StringBuilder detail = new StringBuilder(
                taking > k
                        ? "This bucket promises to outlast a zone, but the " + taking
                                + " backends that take the write do not leave k = " + k + " shards outside every zone."
                        : "A write needs k + 1 = " + (k + 1) + " backends, but only " + taking + " can take it.");
        // Failures name their own files, so the first of each kind speaks for the rest.
        Map<String, List<Disk>> alike = problems.keySet().stream()
                .collect(Collectors.groupingBy(
                        disk -> disk.state() + " " + problemIn(problems, disk).cause(),
                        LinkedHashMap::new,
                        Collectors.toList()));
        alike.values()
                .forEach(disks -> detail.append(' ')
                        .append(names(disks))
                        .append(": ")
                        .append(problemIn(problems, disks.getFirst()).description()));
        RefusalCause cause = commonestCause(problems);
        return new WriteRefusal(
                cause == RefusalCause.TOO_FEW_BACKENDS && taking > k ? RefusalCause.ZONE_AWAY : cause,
                detail.toString());
    }

    /** Backends that were taken out of service count only if the rest could never be enough. */
    private RefusalCause commonestCause(Map<Disk, WriteProblem> problems) {
        if (view.zonesInService().size() <= code.k()) {
            return RefusalCause.TOO_FEW_BACKENDS;
        }
        Map<RefusalCause, Integer> counts = new EnumMap<>(RefusalCause.class);
        problems.forEach((disk, problem) -> {
            if (disk.state() != BackendState.FAILED && !disk.draining()) {
                counts.merge(problem.cause(), 1, Integer::sum);
            }
        });
        return counts.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(RefusalCause.TOO_FEW_BACKENDS);
    }

    private static WriteProblem problemIn(Map<Disk, WriteProblem> problems, Disk disk) {
        return Objects.requireNonNull(problems.get(disk));
    }

    private static String names(List<Disk> disks) {
        String named = disks.stream().map(Disk::name).sorted().limit(MAX_NAMES).collect(Collectors.joining(", "));
        return disks.size() > MAX_NAMES ? named + " and " + (disks.size() - MAX_NAMES) + " more" : named;
    }
}
