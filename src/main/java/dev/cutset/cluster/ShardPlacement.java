package dev.cutset.cluster;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;

/**
 * Chooses backends for a blob's shards: one each, at most n − k in a zone where the zones allow it, and otherwise in
 * proportion to free space.
 *
 * <p>A blob's id picks one of a fixed number of groups, and the group ranks the disks by weighted rendezvous hashing.
 * So the sets of disks in use, which the catalog keeps as spreads, grow with the cluster and not with its objects.
 */
public final class ShardPlacement {
    private static final int MIN_GROUPS = 256;
    private static final int GROUPS_PER_BACKEND = 16;

    /** Weights move in steps of √2, so that a group keeps its disks while they fill. */
    private static final double STEPS_PER_DOUBLING = 2;

    private static final Comparator<RankedDisk> CHEAPEST_FIRST = Comparator.comparingDouble(RankedDisk::cost);

    private record RankedDisk(MountedDisk mounted, double cost) {}

    private final List<RankedDisk> ranked = new ArrayList<>();
    private final int zoneLimit;
    private final CodeSpec code;

    public ShardPlacement(ClusterView view, UUID blob, CodeSpec code, long shardBytes) {
        long group = Math.floorMod(
                blob.getLeastSignificantBits(), groupsFor(view.current().size()));
        List<MountedDisk> candidates = new ArrayList<>(view.writable());
        candidates.removeIf(mounted -> !view.hasRoomFor(mounted, shardBytes));
        long typicalFree = typicalFreeBytes(candidates);
        for (MountedDisk mounted : candidates) {
            long free = freeBytes(mounted);
            double draw = new SplittableRandom(group << 32 | mounted.number()).nextExponential();
            ranked.add(new RankedDisk(mounted, draw / weight(free > 0 ? free : typicalFree)));
        }
        ranked.sort(CHEAPEST_FIRST);
        this.code = code;
        this.zoneLimit = code.n() - code.k();
    }

    /**
     * Up to {@code count} backends, best first.
     *
     * @param zonesHeld the zone of each shard that the blob keeps
     * @param excludedDisks those that hold such a shard, or have failed this write
     */
    public List<MountedDisk> choose(int count, Collection<String> zonesHeld, Collection<Integer> excludedDisks) {
        return choose(count, zonesHeld, excludedDisks, List.of());
    }

    /** Like that, but as far as the zones' limit allows it prefers the first of these zones that has a backend to give. */
    public List<MountedDisk> choose(
            int count, Collection<String> zonesHeld, Collection<Integer> excludedDisks, List<String> preferredZones) {
        Map<String, Long> perZone = ClusterView.countByZone(zonesHeld);
        List<MountedDisk> left = new ArrayList<>();
        for (RankedDisk disk : ranked) {
            if (!excludedDisks.contains(disk.mounted.number())) {
                left.add(disk.mounted);
            }
        }
        Comparator<MountedDisk> byZone = Comparator.<MountedDisk>comparingLong(
                        mounted -> Math.max(zoneLimit, perZone.getOrDefault(mounted.zone(), 0L) + 1))
                .thenComparingInt(mounted -> preferredZones.contains(mounted.zone())
                        ? preferredZones.indexOf(mounted.zone())
                        : Integer.MAX_VALUE);
        List<MountedDisk> chosen = new ArrayList<>();
        while (chosen.size() < count && !left.isEmpty()) {
            MountedDisk best = Collections.min(left, byZone);
            left.remove(best);
            chosen.add(best);
            perZone.merge(best.zone(), 1L, Long::sum);
        }
        return chosen;
    }

    /** Gives each of the chosen backends one of the vacant indexes. */
    public Map<Integer, MountedDisk> seat(List<MountedDisk> chosen, List<Integer> vacant) {
        return GroupSeating.seat(chosen, vacant, Code.of(code).groups());
    }

    /** The count only ever doubles, so that a new backend changes no group but those that take it. */
    private static int groupsFor(int backends) {
        return Math.max(MIN_GROUPS, 2 * Integer.highestOneBit(GROUPS_PER_BACKEND * backends - 1));
    }

    /** For the backends that do not tell theirs. */
    private static long typicalFreeBytes(List<MountedDisk> disks) {
        LongSummaryStatistics known = new LongSummaryStatistics();
        for (MountedDisk mounted : disks) {
            long free = freeBytes(mounted);
            if (free > 0) {
                known.accept(free);
            }
        }
        return known.getCount() == 0 ? 1 : (long) known.getAverage();
    }

    private static long freeBytes(MountedDisk mounted) {
        return mounted.client().lastProbe().map(ProbeAnswer::freeBytes).orElse(ProbeAnswer.UNKNOWN);
    }

    private static double weight(long freeBytes) {
        double steps = Math.rint(Math.log((double) freeBytes) / Math.log(2) * STEPS_PER_DOUBLING);
        return Math.pow(2, steps / STEPS_PER_DOUBLING);
    }
}
