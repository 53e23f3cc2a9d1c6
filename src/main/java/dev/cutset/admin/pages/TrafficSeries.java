package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.table.TallyTable;
import dev.cutset.repair.ledger.RepairLedger;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Running totals over the latest spell of repair, which half an hour of quiet ends, for traffic-chart.js. It reads a bounded number of tallies. */
final class TrafficSeries {
    private static final int MAX_POINTS = 900;
    /** This much quiet ends a spell. */
    private static final Duration QUIET = Duration.ofMinutes(30);

    private record TrafficPoint(Instant at, LedgerFigures total) {}

    private TrafficSeries() {}

    /** A JSON array of five arrays: seconds since the epoch, then Reed-Solomon's, moved, bound and best bytes. */
    static Optional<String> json(TallyTable tallies) {
        return tallies.newest(TallyGrouping.FAMILY, 0, 1).stream()
                .findFirst()
                .map(latest -> latestSpell(tallies, latest.last().plusMillis(1)))
                .filter(periods -> !periods.isEmpty())
                .map(TrafficSeries::points)
                .map(points -> Stream.<Function<TrafficPoint, Object>>of(
                                point -> BigDecimal.valueOf(point.at().toEpochMilli(), 3),
                                point -> point.total().reedSolomon(),
                                point -> point.total().moved(),
                                point -> point.total().bound(),
                                point -> point.total().best())
                        .map(column -> points.stream().map(column).toList())
                        .toList()
                        .toString());
    }

    private static List<LedgerTally> latestSpell(TallyTable tallies, Instant end) {
        Instant earliest = end.minus(RepairLedger.LONG_PERIOD.multipliedBy(MAX_POINTS - 1));
        List<LedgerTally> coarse = tallies.between(TallyGrouping.LONG_PERIOD, earliest, end, MAX_POINTS);
        int first = Math.max(0, coarse.size() - 1);
        while (first > 0
                && coarse.get(first - 1)
                        .last()
                        .plus(QUIET)
                        .isAfter(coarse.get(first).first())) {
            first--;
        }
        List<LedgerTally> spell = coarse.subList(first, coarse.size());
        if (spell.isEmpty()) {
            return spell;
        }
        Instant start = spell.getFirst().first();
        return Duration.between(start, end).dividedBy(RepairLedger.PERIOD) < MAX_POINTS - 1
                ? tallies.between(TallyGrouping.PERIOD, start, end, MAX_POINTS)
                : spell;
    }

    private static List<TrafficPoint> points(List<LedgerTally> periods) {
        List<TrafficPoint> points = new ArrayList<>();
        Instant start = periods.stream()
                .map(LedgerTally::first)
                .min(Comparator.naturalOrder())
                .orElseThrow();
        points.add(new TrafficPoint(start, LedgerFigures.NONE));
        for (LedgerTally period : periods) {
            TrafficPoint previous = points.getLast();
            if (period.first().isAfter(previous.at())) {
                // Nothing moved in between, so the lines stay level.
                points.add(new TrafficPoint(period.first(), previous.total()));
            }
            points.add(new TrafficPoint(period.last(), previous.total().plus(period.figures())));
        }
        return points;
    }
}
