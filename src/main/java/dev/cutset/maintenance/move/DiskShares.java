package dev.cutset.maintenance.move;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.coding.CodeSpec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What each backend in service holds, and what it should: a share of all their bytes in proportion to its capacity.
 *
 * <p>Three limits come first, and the other backends share what these leave over. A backend holds one shard of a blob
 * at most. A zone holds n − k, where the zones allow that. And a backend has only so much room.
 *
 * <p>The shares do not depend on where the shards lie, so a move changes none, and no move is ever worth undoing.
 */
final class DiskShares {
    private static final int BISECTIONS = 64;

    /** In standard deviations of what placement puts on a backend. */
    private static final double BEYOND_CHANCE = 4;

    private record Claimant(int disk, String zone, double capacity, double mostBytes) {
        double bytesAt(double level) {
            return Math.min(mostBytes, level * capacity);
        }
    }

    private final Map<Integer, Long> used = new TreeMap<>();
    private final Map<Integer, Long> shares = new TreeMap<>();
    private final List<String> away = new ArrayList<>();

    /** The size of the shard in which a random stored byte lies. */
    private final double typicalShardBytes;

    DiskShares(ClusterView view, List<Spread> spreads) {
        Map<MountedDisk, ProbeAnswer> members = new LinkedHashMap<>();
        for (Disk disk : view.current()) {
            if (disk.formatted() && !disk.draining() && disk.state() != BackendState.FAILED) {
                MountedDisk mounted = view.readable(disk.number()).orElse(null);
                ProbeAnswer probe =
                        mounted == null ? null : mounted.client().lastProbe().orElse(null);
                if (mounted == null || probe == null) {
                    away.add(disk.name());
                } else if (!probe.readOnly()) {
                    members.put(mounted, probe);
                    used.put(disk.number(), 0L);
                }
            }
        }
        double oneOfEach = 0;
        double zoneLimit = 0;
        double squares = 0;
        Map<CodeSpec, Boolean> limited = new HashMap<>();
        // Stand-in blobs are about to be written afresh.
        for (Spread spread :
                spreads.stream().filter(spread -> !spread.standIn()).toList()) {
            Stream.concat(spread.good().stream(), spread.damaged().stream())
                    .forEach(disk -> used.computeIfPresent(disk, (_, bytes) -> bytes + spread.shardBytes()));
            boolean isLimited =
                    limited.computeIfAbsent(CodeSpec.reedSolomon(spread.n(), spread.k()), view::outlastsZone);
            double bytes = (double) spread.shardBytes();
            oneOfEach += bytes;
            zoneLimit += bytes * (isLimited ? spread.n() - spread.k() : spread.n());
            squares += bytes * bytes / (double) spread.blobs();
        }
        this.typicalShardBytes = oneOfEach == 0 ? 0 : squares / oneOfEach;
        divide(claimants(members, oneOfEach), zoneLimit);
    }

    /** A store that tells no sizes counts as a typical backend, as it does for placement. */
    private List<Claimant> claimants(Map<MountedDisk, ProbeAnswer> members, double oneOfEach) {
        double typical = members.values().stream()
                .mapToLong(ProbeAnswer::totalBytes)
                .filter(bytes -> bytes > 0)
                .average()
                .orElse(1);
        List<Claimant> claimants = new ArrayList<>();
        members.forEach((mounted, probe) -> claimants.add(
                probe.totalBytes() > 0
                        ? new Claimant(
                                mounted.number(),
                                mounted.zone(),
                                (double) probe.totalBytes(),
                                Math.min(oneOfEach, (double)
                                        (usedBytes(mounted.number()) + BackendClient.roomIn(probe))))
                        : new Claimant(mounted.number(), mounted.zone(), typical, oneOfEach)));
        return claimants;
    }

    /** Like pouring the bytes in: all backends fill to one level, but for those that reach a limit before. */
    private void divide(List<Claimant> claimants, double zoneLimit) {
        Collection<List<Claimant>> zones = claimants.stream()
                .collect(Collectors.groupingBy(Claimant::zone))
                .values();
        double top = claimants.stream()
                .mapToDouble(claimant -> claimant.mostBytes / claimant.capacity)
                .max()
                .orElse(0);
        double total =
                (double) used.values().stream().mapToLong(Long::longValue).sum();
        double level = levelFor(total, top, trial -> bytesAt(zones, zoneLimit, trial));
        for (List<Claimant> zone : zones) {
            double zoneLevel = levelFor(zoneLimit, level, trial -> bytesAt(zone, trial));
            zone.forEach(claimant -> shares.put(claimant.disk, Math.round(claimant.bytesAt(zoneLevel))));
        }
    }

    private static double bytesAt(List<Claimant> zone, double level) {
        double bytes = 0;
        for (Claimant claimant : zone) {
            bytes += claimant.bytesAt(level);
        }
        return bytes;
    }

    private static double bytesAt(Collection<List<Claimant>> zones, double zoneLimit, double level) {
        double bytes = 0;
        for (List<Claimant> zone : zones) {
            bytes += Math.min(zoneLimit, bytesAt(zone, level));
        }
        return bytes;
    }

    /** The level, up to the top, at which the backends hold so many bytes. */
    private static double levelFor(double bytes, double top, DoubleUnaryOperator held) {
        double low = 0;
        double high = top;
        for (int i = 0; i < BISECTIONS; i++) {
            double middle = (low + high) / 2;
            if (held.applyAsDouble(middle) < bytes) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return high;
    }

    /** The disks that have a share. */
    Set<Integer> disks() {
        return used.keySet();
    }

    /** The backends that are expected back. Without their capacities the shares are only a guide. */
    List<String> away() {
        return away;
    }

    long usedBytes(int disk) {
        return used.getOrDefault(disk, 0L);
    }

    long shareBytes(int disk) {
        return shares.getOrDefault(disk, 0L);
    }

    /** Negative for a disk that holds less than its share. */
    long excessBytes(int disk) {
        return usedBytes(disk) - shareBytes(disk);
    }

    /** The same as a fraction of the share. */
    double excess(int disk) {
        return (double) excessBytes(disk) / (double) Math.max(1, shareBytes(disk));
    }

    /** Among few shards, placement alone leaves backends far from their shares, and the next writes make up for it. */
    boolean isBeyondChance(int disk) {
        double deviation = Math.sqrt((double) shareBytes(disk) * typicalShardBytes / 2);
        return (double) Math.abs(excessBytes(disk)) > BEYOND_CHANCE * deviation;
    }

    /** Whether a move goes from above a share to below one, and leaves the two closer to them than they were. */
    boolean isEvenedBy(int from, int to, long shardBytes) {
        long over = excessBytes(from);
        long under = -excessBytes(to);
        return shardBytes > 0 && over > 0 && under > 0 && over + under > shardBytes;
    }

    /** Counts a planned move as done, so that the next is planned on top of it. */
    void note(int from, int to, long shardBytes) {
        used.computeIfPresent(from, (_, bytes) -> bytes - shardBytes);
        used.computeIfPresent(to, (_, bytes) -> bytes + shardBytes);
    }

    /** Changes with nearly any change of the backends or of what they hold. */
    int fingerprint() {
        return used.toString().hashCode();
    }
}
