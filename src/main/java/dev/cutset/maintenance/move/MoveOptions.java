package dev.cutset.maintenance.move;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.coding.CodeSpec;
import dev.cutset.maintenance.move.ShardMove.MoveReason;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Which shards of a blob must move, off a draining backend or out of a zone that holds too many, and where any of them
 * may go. It goes by the disks alone, so it answers for a whole spread as well.
 *
 * @param good the disks with a good shard
 * @param damaged those with a damaged one, which repair will deal with
 */
record MoveOptions(ClusterView view, int n, int k, List<Integer> good, List<Integer> damaged) {

    static MoveOptions of(ClusterView view, Spread spread) {
        return new MoveOptions(view, spread.n(), spread.k(), spread.good(), spread.damaged());
    }

    static MoveOptions of(ClusterView view, Blob blob) {
        Map<Boolean, List<Integer>> disks = blob.slots().stream()
                .collect(Collectors.partitioningBy(Slot::damaged, Collectors.mapping(Slot::disk, Collectors.toList())));
        return new MoveOptions(
                view,
                blob.code().n(),
                blob.code().k(),
                disks.getOrDefault(false, List.of()),
                disks.getOrDefault(true, List.of()));
    }

    /** The disks from which a good shard can be copied. */
    List<MountedDisk> sources() {
        return good.stream().flatMap(disk -> view.readable(disk).stream()).toList();
    }

    MoveReason reasonToLeave(MountedDisk source) {
        if (view.disk(source.number()).filter(Disk::draining).isPresent()) {
            return MoveReason.DRAIN;
        }
        // As after a repair or a write during a zone's outage.
        boolean crowded = Collections.frequency(zones(), source.zone()) > n - k && isZoneLimitInForce();
        return crowded ? MoveReason.CROWDED_ZONE : MoveReason.BALANCE;
    }

    /** The backends that take writes and hold no shard of the blob. */
    List<MountedDisk> spares() {
        return view.writable().stream()
                .filter(mounted -> !good.contains(mounted.number()) && !damaged.contains(mounted.number()))
                .toList();
    }

    /** A blob that would outlast any zone must still do so after the move. */
    List<MountedDisk> targets(MountedDisk source) {
        List<String> others = view.zonesOf(good.stream()
                .filter(other -> other != source.number() && !view.isLost(other))
                .toList());
        List<String> zones = zones();
        boolean anyZone = ClusterView.outsideLargestZone(zones) < zones.size() - (n - k)
                && (reasonToLeave(source) == MoveReason.DRAIN || !isZoneLimitInForce());
        return spares().stream()
                .filter(spare -> anyZone || Collections.frequency(others, spare.zone()) < n - k)
                .toList();
    }

    /** Whether a move that was planned a moment ago still keeps those rules. */
    boolean allows(MountedDisk from, MountedDisk to) {
        return good.contains(from.number()) && targets(from).contains(to);
    }

    private List<String> zones() {
        return view.zonesOf(good.stream().filter(disk -> !view.isLost(disk)).toList());
    }

    private boolean isZoneLimitInForce() {
        return view.outlastsZone(CodeSpec.reedSolomon(n, k));
    }
}
