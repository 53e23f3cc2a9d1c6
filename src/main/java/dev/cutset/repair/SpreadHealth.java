package dev.cutset.repair;

import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.ClusterView;
import java.time.Instant;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * The health that all the blobs of one spread share.
 *
 * @param available its good shards on backends that can be read
 * @param lost its shards that are missing, damaged or on failed backends; any others are on backends that are down
 * @param since when it began to need repair
 */
public record SpreadHealth(Spread spread, int available, int lost, RepairProspect outlook, Instant since) {
    public enum RepairProspect {
        NOTHING_LOST,
        REPAIRABLE,
        NO_SPARE_BACKEND,
        TOO_FEW_SHARDS
    }

    public static SpreadHealth of(Spread spread, ClusterView view) {
        int available = (int) spread.good().stream().filter(view::isAvailable).count();
        int lost = spread.n()
                - (int) spread.good().stream()
                        .filter(disk -> !view.isLost(disk))
                        .count();
        Instant since = Stream.concat(
                        Stream.of(spread.since()),
                        spread.good().stream()
                                .filter(view::isLost)
                                .flatMap(disk -> view.disk(disk).stream())
                                .map(Disk::since)
                                .min(Comparator.naturalOrder())
                                .stream())
                .max(Comparator.naturalOrder())
                .orElseThrow();
        return new SpreadHealth(spread, available, lost, outlook(spread, view, available, lost), since);
    }

    private static RepairProspect outlook(Spread spread, ClusterView view, int available, int lost) {
        if (lost == 0) {
            return RepairProspect.NOTHING_LOST;
        }
        // Damaged shards count here, since each stripe needs only k good slices.
        if (available + spread.damaged().stream().filter(view::isAvailable).count() < spread.k()) {
            return RepairProspect.TOO_FEW_SHARDS;
        }
        return view.writable().stream().allMatch(mounted -> spread.good().contains(mounted.number()))
                ? RepairProspect.NO_SPARE_BACKEND
                : RepairProspect.REPAIRABLE;
    }

    /** How many more shards may go. Below 0, the blobs are unreadable. */
    public int redundancy() {
        return available - spread.k();
    }

    boolean isDegraded() {
        return available < spread.n();
    }
}
