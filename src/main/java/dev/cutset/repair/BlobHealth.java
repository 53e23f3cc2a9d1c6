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
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One blob in one view of the cluster: what it has lost, who could help, and where new shards could go. */
public record BlobHealth(Blob blob, ClusterView view) {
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
        List<Integer> kept =
                blob.slots().stream().filter(this::isKept).map(Slot::disk).toList();
        List<Integer> vacant = new ArrayList<>(lost());
        List<MountedDisk> chosen = new ShardPlacement(
                        view, blob.id(), blob.code(), blob.geometry().footerOffset())
                .choose(
                        vacant.size(),
                        view.zonesOf(kept.stream()),
                        Stream.concat(kept.stream(), avoidedDisks.stream()).toList());
        Map<Integer, MountedDisk> byIndex = new TreeMap<>();
        // A backend with a damaged shard takes that same shard, so that it never holds two.
        for (Slot slot : blob.slots()) {
            chosen.stream()
                    .filter(mounted -> mounted.number() == slot.disk())
                    .forEach(mounted -> byIndex.put(slot.index(), mounted));
        }
        vacant.removeAll(byIndex.keySet());
        chosen.stream()
                .filter(mounted -> !byIndex.containsValue(mounted))
                .forEach(mounted -> byIndex.put(vacant.removeFirst(), mounted));
        Map<Integer, PlacedShard> newcomers = new TreeMap<>();
        byIndex.forEach((index, mounted) ->
                newcomers.put(index, new PlacedShard(mounted, new ShardId(blob.id(), index, ids.nextEdition()))));
        return newcomers;
    }

    /** Whether these newcomers, chosen a while ago, still take writes and are one for each lost shard. */
    boolean isServedBy(Map<Integer, PlacedShard> newcomers) {
        List<MountedDisk> writable = view.writable();
        return newcomers.keySet().equals(Set.copyOf(lost()))
                && newcomers.values().stream().map(PlacedShard::mounted).allMatch(writable::contains);
    }

    /** The ledger's name for the cause: the latest failure that the blob suffered from, or else the day's damage. */
    String incident(Instant now) {
        String kind = blob.slots().stream().anyMatch(Slot::damaged) ? "Damaged shards" : "Incomplete writes";
        return blob.slots().stream()
                .filter(slot -> view.isLost(slot.disk()))
                .flatMap(slot -> view.disk(slot.disk()).stream())
                .max(Comparator.comparing(Disk::since).thenComparingInt(Disk::number))
                .map(disk -> disk.name() + " failed at " + disk.since().truncatedTo(ChronoUnit.SECONDS))
                .orElse(kind + " on " + LocalDate.ofInstant(now, ZoneOffset.UTC));
    }
}
