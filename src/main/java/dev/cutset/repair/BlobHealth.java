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
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One blob in one view of the cluster: what it has lost, who could help, and where new shards could go. */
public record BlobHealth(Blob blob, ClusterView view) {
    private static final Duration TOGETHER = Duration.ofSeconds(3);
    private static final int MAX_NAMED = 3;

    public List<Integer> lost() {
        return IntStream.range(0, blob.code().n())
                .filter(index -> blob.slot(index).filter(this::isKept).isEmpty())
                .boxed()
                .toList();
    }

    private boolean isKept(Slot slot) {
        return !slot.damaged() && !view.isLost(slot.disk());
    }

    /** The good shards within reach, by index. */
    public Map<Integer, PlacedShard> helpers(Set<Integer> avoidedDisks) {
        Map<Integer, PlacedShard> helpers = new TreeMap<>();
        reachable(blob.slots().stream().filter(slot -> !slot.damaged() && !avoidedDisks.contains(slot.disk())))
                .forEach(helper -> helpers.put(helper.shard().index(), helper));
        return helpers;
    }

    /** How many more shards may go. */
    int redundancy() {
        return helpers(Set.of()).size() - blob.code().k();
    }

    /** Every shard within reach, the damaged ones last. */
    List<PlacedShard> remains() {
        return reachable(blob.slots().stream().sorted(Comparator.comparing(Slot::damaged)))
                .toList();
    }

    private Stream<PlacedShard> reachable(Stream<Slot> slots) {
        return slots.flatMap(slot ->
                view.readable(slot.disk()).map(mounted -> new PlacedShard(mounted, slot.shardOf(blob.id()))).stream());
    }

    /** A backend for as many of the lost shards as can have one, by index. */
    Map<Integer, PlacedShard> newcomers(Set<Integer> avoidedDisks, RandomIds ids) {
        ShardPlacement placement =
                new ShardPlacement(view, blob.id(), blob.code(), blob.geometry().footerOffset());
        Map<Integer, Integer> diskByIndex = new TreeMap<>();
        blob.slots().stream().filter(this::isKept).forEach(slot -> diskByIndex.put(slot.index(), slot.disk()));
        Map<Integer, PlacedShard> newcomers = new TreeMap<>();
        List<Integer> vacant = new ArrayList<>(lost());
        // A damaged shard comes last, so that it is left to its own backend if that is chosen.
        vacant.sort(Comparator.comparing(index ->
                blob.slot(index).filter(slot -> !view.isLost(slot.disk())).isPresent()));
        while (!vacant.isEmpty()) {
            List<MountedDisk> next = placement.choose(
                    1,
                    view.zonesOf(diskByIndex.values().stream()),
                    Stream.concat(diskByIndex.values().stream(), avoidedDisks.stream())
                            .toList(),
                    zonesNear(vacant.getFirst(), diskByIndex));
            if (next.isEmpty()) {
                break;
            }
            MountedDisk mounted = next.getFirst();
            // A backend with a damaged shard takes that same shard, so that it never holds two.
            Integer index = blob.slots().stream()
                    .filter(slot -> slot.disk() == mounted.number() && vacant.contains(slot.index()))
                    .map(Slot::index)
                    .findFirst()
                    .orElse(vacant.getFirst());
            vacant.remove(/* element */ index);
            diskByIndex.put(index, mounted.number());
            newcomers.put(index, new PlacedShard(mounted, new ShardId(blob.id(), index, ids.nextEdition())));
        }
        return newcomers;
    }

    /**
     * Where a rebuilt shard is best put: in the zone that it was lost in, or else with others of its group. A zone of one
     * backend spares no link, and preferring it would send a whole rebuild to one disk.
     */
    private List<String> zonesNear(int index, Map<Integer, Integer> diskByIndex) {
        Stream<Integer> former = blob.slot(index).stream()
                .flatMap(slot -> view.disk(view.nameOf(slot.disk())).stream())
                .map(Disk::number);
        Stream<Integer> mates = blob.geometry().code().groups().stream()
                .filter(group -> group.contains(index))
                .flatMap(List::stream)
                .flatMap(mate -> Stream.ofNullable(diskByIndex.get(mate)));
        List<String> all = view.zonesOf(view.current().stream().map(Disk::number));
        return view.zonesOf(Stream.concat(former, mates)).stream()
                .filter(zone -> Collections.frequency(all, zone) > 1)
                .toList();
    }

    /** Whether these newcomers, chosen a while ago, still take writes and are one for each lost shard. */
    boolean isServedBy(Map<Integer, PlacedShard> newcomers) {
        List<MountedDisk> writable = view.writable();
        return newcomers.keySet().equals(Set.copyOf(lost()))
                && newcomers.values().stream().map(PlacedShard::mounted).allMatch(writable::contains);
    }

    /**
     * The ledger's name for the cause: the failures that the blob suffered from, or else the day's damage. Backends that
     * failed within moments of those are named too, so that the loss of a machine is one incident.
     */
    String incident(Instant now) {
        List<Instant> failures = lostDisks().map(Disk::since).toList();
        if (failures.isEmpty()) {
            String kind = blob.slots().stream().anyMatch(Slot::damaged) ? "Damaged shards" : "Incomplete writes";
            return kind + " on " + LocalDate.ofInstant(now, ZoneOffset.UTC);
        }
        Stream<Disk> alongside = view.current().stream()
                .filter(disk -> view.isLost(disk.number()))
                .filter(disk -> failures.stream()
                        .anyMatch(failure ->
                                Duration.between(failure, disk.since()).abs().compareTo(TOGETHER) <= 0));
        List<Disk> failed = Stream.concat(lostDisks(), alongside).distinct().toList();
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
        return lostDisks()
                .map(disk -> disk.heldOut() || disk.retired()
                        ? disk.since()
                        : disk.since().minus(grace))
                .min(Comparator.naturalOrder())
                .map(lost -> lost.isAfter(written) ? lost : written)
                .orElse(null);
    }

    private Stream<Disk> lostDisks() {
        return blob.slots().stream()
                .filter(slot -> view.isLost(slot.disk()))
                .flatMap(slot -> view.disk(slot.disk()).stream());
    }
}
