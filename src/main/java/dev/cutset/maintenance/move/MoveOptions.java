package dev.cutset.maintenance.move;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.coding.CodeSpec;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Where the shards of a blob could lie better: off a draining backend, or out of a zone that holds too many. It goes by
 * the disks alone, so it answers for a whole spread as well.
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

    /** A disk whose shard should move, and can. */
    Optional<MountedDisk> source() {
        return good.stream()
                .flatMap(disk -> view.readable(disk).stream())
                .filter(mounted -> isDraining(mounted) || isCrowded(mounted))
                .filter(mounted -> !targets(mounted).isEmpty())
                .min(Comparator.comparing(mounted -> !isDraining(mounted)));
    }

    /** The backends that take writes and hold no shard of the blob. */
    List<MountedDisk> spares() {
        return view.writable().stream()
                .filter(mounted -> !good.contains(mounted.number()) && !damaged.contains(mounted.number()))
                .toList();
    }

    /** A blob that would outlast any zone must still do so after the move. */
    List<MountedDisk> targets(MountedDisk source) {
        List<String> others = zonesWithout(source.number());
        boolean anyZone = isDraining(source) && ClusterView.outsideLargestZone(zones()) < zones().size() - (n - k);
        return spares().stream()
                .filter(spare -> anyZone || Collections.frequency(others, spare.zone()) < n - k)
                .toList();
    }

    List<String> zonesWithout(int disk) {
        return view.zonesOf(good.stream().filter(other -> other != disk && !view.isLost(other)));
    }

    private List<String> zones() {
        return view.zonesOf(good.stream().filter(disk -> !view.isLost(disk)));
    }

    private boolean isDraining(MountedDisk mounted) {
        return view.disk(mounted.number()).filter(Disk::draining).isPresent();
    }

    /** As after a repair or a write during a zone's outage. */
    private boolean isCrowded(MountedDisk mounted) {
        return Collections.frequency(zones(), mounted.zone()) > n - k && view.outlastsZone(CodeSpec.reedSolomon(n, k));
    }
}
