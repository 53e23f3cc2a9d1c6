package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.table.TallyTable;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.StoreHealth;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;

/**
 * How far the rebuild has come, and how long the rest will take. What is left is counted in the catalog, and the pace is
 * that of the repairs that really finished lately; without any, no time is promised.
 *
 * @param timeLeft until every object is fully protected, or a word for why that cannot be said
 */
record RebuildProgress(long rebuiltBytes, long outstandingBytes, String timeLeft, String basis) {
    private static final Duration RECENT = Duration.ofSeconds(30);
    /** A large blob can take minutes, and is counted only when it is done. */
    private static final Duration LESS_RECENT = Duration.ofMinutes(10);

    private static final int MAX_TALLIES = 1000;

    static RebuildProgress of(StoreHealth health, TallyTable tallies, RepairControl control, Instant now) {
        Instant since = health.oldestQueued();
        if (since == null) {
            return health.isHealthy()
                    ? new RebuildProgress(0, 0, health.objects() == 0 ? "–" : "Now", "nothing to rebuild")
                    : new RebuildProgress(0, 0, "Waiting", "for backends that are down");
        }
        Instant end = now.plus(RECENT);
        boolean young = since.isAfter(now.minus(LESS_RECENT));
        List<LedgerTally> periods =
                tallies.between(TallyGrouping.PERIOD, young ? since : now.minus(LESS_RECENT), end, MAX_TALLIES);
        long rebuilt = sum(young ? periods : tallies.between(TallyGrouping.INCIDENT, since, end, MAX_TALLIES))
                .rebuilt();
        long left = health.bytesOutstanding();
        if (health.blobsWithoutSpare() + health.blobsWithTooFewShards() > 0) {
            return new RebuildProgress(rebuilt, left, "Blocked", "it needs your help");
        }
        if (control.isPaused()) {
            return new RebuildProgress(rebuilt, left, "Paused", "until you resume repair");
        }
        double pace = bytesPerSecond(periods, control.maxRate(), now);
        if (pace == 0) {
            return new RebuildProgress(rebuilt, left, "Unknown", "no repair has finished lately");
        }
        String time = DisplayFormat.duration(Duration.ofSeconds((long) Math.ceil(left / pace)));
        return new RebuildProgress(
                rebuilt,
                left,
                (health.blobsInGrace() > 0 ? "In over " : "In about ") + time,
                "rebuilding " + DisplayFormat.bytes(Math.round(pace)) + "/s");
    }

    /** Of shards rebuilt. A limit that was just lowered counts at once. */
    static double bytesPerSecond(List<LedgerTally> periods, OptionalLong maxMovedPerSecond, Instant now) {
        List<LedgerTally> recent = periods.stream()
                .filter(period -> period.last().isAfter(now.minus(RECENT)))
                .toList();
        List<LedgerTally> sample = recent.size() > 2 ? recent : periods;
        LedgerFigures done = sum(sample);
        if (done.rebuilt() == 0) {
            return 0;
        }
        Instant began = sample.stream()
                .map(LedgerTally::first)
                .min(Comparator.naturalOrder())
                .orElseThrow();
        double seconds = Math.max(
                (double) Math.max(1, Duration.between(began, now).toMillis()) / 1000,
                (double) done.moved() / (double) maxMovedPerSecond.orElse(Long.MAX_VALUE));
        return (double) done.rebuilt() / seconds;
    }

    private static LedgerFigures sum(List<LedgerTally> tallies) {
        return tallies.stream().map(LedgerTally::figures).reduce(LedgerFigures.NONE, LedgerFigures::plus);
    }
}
