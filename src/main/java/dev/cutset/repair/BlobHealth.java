package dev.cutset.repair;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.ShardPlacement;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.ShardId;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One blob in one view of the cluster: what it has lost, who could help, and where new shards could go. */
public final class BlobHealth {
    private static final Duration TOGETHER = Duration.ofSeconds(3);
    private static final int MAX_NAMED = 3;

    private final Blob blob;
    private final ClusterView view;
    /** The disk of each shard that is neither damaged nor lost, by index. */
    private final Map<Integer, Integer> kept = new TreeMap<>();

    private final List<Integer> lost = new ArrayList<>();
    private final List<Disk> lostDisks = new ArrayList<>();

    public BlobHealth(Blob blob, ClusterView view) {
        this.blob = blob;
        this.view = view;
        for (Slot slot : blob.slots()) {
            if (view.isLost(slot.disk())) {
                view.disk(slot.disk()).ifPresent(lostDisks::add);
            } else if (!slot.damaged()) {
                kept.put(slot.index(), slot.disk());
            }
        }
        for (int index = 0; index < blob.code().n(); index++) {
            if (!kept.containsKey(index)) {
                lost.add(index);
            }
        }
    }

    public Blob blob() {
        return blob;
    }

    public List<Integer> lost() {
        return Collections.unmodifiableList(lost);
    }

    /** The good shards within reach, by index. */
    public Map<Integer, PlacedShard> helpers(Set<Integer> avoidedDisks) {
        Map<Integer, PlacedShard> helpers = new TreeMap<>();
        for (Slot slot : blob.slots()) {
            if (!slot.damaged() && !avoidedDisks.contains(slot.disk())) {
                reach(slot).ifPresent(helper -> helpers.put(slot.index(), helper));
            }
        }
        return helpers;
    }

    /** How many more shards may go. */
    int redundancy() {
        return helpers(Set.of()).size() - blob.code().k();
    }

    /** Every shard within reach, the damaged ones last. */
    List<PlacedShard> remains() {
        return blob.slots().stream()
                .sorted(Comparator.comparing(Slot::damaged))
                .flatMap(slot -> reach(slot).stream())
                .toList();
    }

    /** Whether damaged shards might make up for the good ones that it lacks. */
    boolean isSalvageable() {
        return remains().size() >= blob.code().k() && blob.slots().stream().anyMatch(Slot::damaged);
    }

    private Optional<PlacedShard> reach(Slot slot) {
        return view.readable(slot.disk()).map(mounted -> new PlacedShard(mounted, slot.shardOf(blob.id())));
    }

    /** A backend for as many of the lost shards as can have one, by index. */
    Map<Integer, PlacedShard> newcomers(Set<Integer> avoidedDisks, RandomIds ids) {
        ShardPlacement placement =
                new ShardPlacement(view, blob.id(), blob.code(), blob.geometry().footerOffset());
        Map<Integer, Integer> diskByIndex = new TreeMap<>(kept);
        Map<Integer, PlacedShard> newcomers = new TreeMap<>();
        List<Integer> vacant = new ArrayList<>(lost);
        // A damaged shard comes last, so that it is left to its own backend if that is chosen.
        vacant.sort(Comparator.comparing(index ->
                blob.slot(index).filter(slot -> !view.isLost(slot.disk())).isPresent()));
        while (!vacant.isEmpty()) {
            List<Integer> excluded = new ArrayList<>(diskByIndex.values());
            excluded.addAll(avoidedDisks);
            List<MountedDisk> next = placement.choose(
                    1, view.zonesOf(diskByIndex.values()), excluded, zonesNear(vacant.getFirst(), diskByIndex));
            if (next.isEmpty()) {
                break;
            }
            MountedDisk mounted = next.getFirst();
            Integer index = indexFor(mounted, vacant);
            vacant.remove(/* element */ index);
            diskByIndex.put(index, mounted.number());
            newcomers.put(index, new PlacedShard(mounted, new ShardId(blob.id(), index, ids.nextEdition())));
        }
        return newcomers;
    }

    /** A backend with a damaged shard takes that same shard, so that it never holds two. */
    private int indexFor(MountedDisk newcomer, List<Integer> vacant) {
        for (Slot slot : blob.slots()) {
            if (slot.disk() == newcomer.number() && vacant.contains(slot.index())) {
                return slot.index();
            }
        }
        return vacant.getFirst();
    }

    /**
     * Where a rebuilt shard is best put: in the zone that it was lost in, or else with others of its group. A zone of one
     * backend spares no link, and preferring it would send a whole rebuild to one disk.
     */
    private List<String> zonesNear(int index, Map<Integer, Integer> diskByIndex) {
        if (view.sharedZones().isEmpty()) {
            return List.of();
        }
        Stream<Integer> former = blob.slot(index).stream()
                .flatMap(slot -> view.disk(view.nameOf(slot.disk())).stream())
                .map(Disk::number);
        Stream<Integer> mates = blob.geometry().code().groups().stream()
                .filter(group -> group.contains(index))
                .flatMap(List::stream)
                .flatMap(mate -> Stream.ofNullable(diskByIndex.get(mate)));
        return view.zonesOf(Stream.concat(former, mates).toList()).stream()
                .filter(view.sharedZones()::contains)
                .toList();
    }

    /** Whether these newcomers, chosen a while ago, still take writes and are one for each lost shard. */
    boolean isServedBy(Map<Integer, PlacedShard> newcomers) {
        for (PlacedShard newcomer : newcomers.values()) {
            if (!view.takesWrites(newcomer.mounted())) {
                return false;
            }
        }
        return newcomers.size() == lost.size() && newcomers.keySet().containsAll(lost);
    }

    /**
     * The ledger's name for the cause: the failures that the blob suffered from, or else the day's damage. Backends that
     * failed within moments of those are named too, so that the loss of a machine is one incident.
     *
     * @param named the names that other blobs have got in this view, by their lost disks
     */
    String incident(Instant now, Map<List<Disk>, String> named) {
        if (lostDisks.isEmpty()) {
            String kind = blob.slots().stream().anyMatch(Slot::damaged) ? "Damaged shards" : "Incomplete writes";
            return kind + " on " + LocalDate.ofInstant(now, ZoneOffset.UTC);
        }
        return named.computeIfAbsent(lostDisks, _ -> nameOfFailures());
    }

    private String nameOfFailures() {
        List<Instant> failures = lostDisks.stream().map(Disk::since).toList();
        Stream<Disk> alongside = view.current().stream()
                .filter(disk -> view.isLost(disk.number()))
                .filter(disk -> failures.stream()
                        .anyMatch(failure ->
                                Duration.between(failure, disk.since()).abs().compareTo(TOGETHER) <= 0));
        List<Disk> failed =
                Stream.concat(lostDisks.stream(), alongside).distinct().toList();
        List<String> names = failed.stream().map(Disk::name).distinct().sorted().toList();
        Instant last =
                failed.stream().map(Disk::since).max(Comparator.naturalOrder()).orElseThrow();
        return listed(names)
                + (failed.size() == 1 ? " failed at " : " failed by ")
                + last.truncatedTo(ChronoUnit.SECONDS);
    }

    private static String listed(List<String> names) {
        int named = Math.min(MAX_NAMED, names.size() - 1);
        String last = names.size() - named == 1 ? names.getLast() : (names.size() - named) + " more";
        return named == 0 ? last : String.join(", ", names.subList(0, named)) + " and " + last;
    }

    /**
     * When it first lacked a shard, or null if that is not known, as with rot. A backend that the probes gave up had been
     * down for the grace period. Of one that was failed or replaced by an order, only the time of the order is known.
     */
    @Nullable
    Instant lackingSince(Duration grace) {
        Instant written = blob.label().written();
        if (blob.slots().size() < blob.code().n()) {
            return written;
        }
        return lostDisks.stream()
                .map(disk -> disk.heldOut() || disk.retired()
                        ? disk.since()
                        : disk.since().minus(grace))
                .min(Comparator.naturalOrder())
                .map(first -> first.isAfter(written) ? first : written)
                .orElse(null);
    }
}
