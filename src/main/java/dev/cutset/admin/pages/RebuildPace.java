package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairsUnderWay;
import dev.cutset.repair.RepairsUnderWay.PartialRepair;
import dev.cutset.repair.SpreadHealth;
import dev.cutset.repair.ledger.RepairLedger;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Measures how fast shards are being rebuilt, by all gateways, from a reading each second. Only time in which repair could
 * run counts, so a pause leaves the pace as it was. A lower rate limit caps it at once, and a higher one starts the
 * measuring afresh.
 */
@Component
final class RebuildPace implements Chore {
    private static final long MIN_MILLIS = 2000;
    private static final long WINDOW_MILLIS = 20_000;
    /** Under a tight limit a stripe can take longer than the window, which then grows until it holds this many. */
    private static final int MIN_ADVANCES = 3;

    private static final int MAX_STRETCHES = 600;

    /** A reading of the totals, or the difference between two. */
    private record RebuildReading(long millis, long rebuilt, long moved) {
        RebuildReading plus(RebuildReading other, int sign) {
            return new RebuildReading(
                    millis + sign * other.millis, rebuilt + sign * other.rebuilt, moved + sign * other.moved);
        }
    }

    private final HealthAssessor assessor;
    private final Cluster cluster;
    private final RepairLedger ledger;
    private final RepairsUnderWay underWay;
    private final RepairControl control;
    private final Clock clock;
    private final Deque<RebuildReading> newestFirst = new ArrayDeque<>();
    private @Nullable RebuildReading last;
    private long lastLimit = Long.MAX_VALUE;

    RebuildPace(
            HealthAssessor assessor,
            Cluster cluster,
            RepairLedger ledger,
            RepairsUnderWay underWay,
            RepairControl control,
            Clock clock) {
        this.assessor = assessor;
        this.cluster = cluster;
        this.ledger = ledger;
        this.underWay = underWay;
        this.control = control;
        this.clock = clock;
    }

    @Override
    public boolean step() {
        if (assessor.spreads(cluster.view()).stream()
                .noneMatch(health -> health.outlook() == SpreadHealth.RepairProspect.REPAIRABLE)) {
            forget();
        } else if (control.isPaused()) {
            record(null, limit());
        } else {
            PartialRepair partial = underWay.total();
            LedgerFigures committed = ledger.total();
            record(
                    new RebuildReading(
                            clock.millis(),
                            committed.rebuilt() + partial.rebuilt(),
                            committed.moved() + partial.moved()),
                    limit());
        }
        return false;
    }

    private synchronized void record(@Nullable RebuildReading reading, long limit) {
        if (limit > lastLimit) {
            forget();
        }
        lastLimit = limit;
        if (reading != null && last != null) {
            if (reading.millis() <= last.millis()) {
                return;
            }
            newestFirst.addFirst(reading.plus(last, -1));
            if (newestFirst.size() > MAX_STRETCHES) {
                newestFirst.removeLast();
            }
        }
        last = reading;
    }

    private synchronized void forget() {
        newestFirst.clear();
        last = null;
    }

    /** Of shards rebuilt; empty until enough has been seen. */
    OptionalDouble bytesPerSecond() {
        long limit = limit();
        RebuildReading seen = window(limit);
        if (seen.millis() < MIN_MILLIS || seen.rebuilt() <= 0) {
            return OptionalDouble.empty();
        }
        double seconds = Math.max((double) seen.millis() / 1000, (double) seen.moved() / (double) limit);
        return OptionalDouble.of((double) seen.rebuilt() / seconds);
    }

    private synchronized RebuildReading window(long limit) {
        var sum = new RebuildReading(0, 0, 0);
        int advances = 0;
        for (RebuildReading stretch : newestFirst) {
            if (limit > lastLimit || (sum.millis() >= WINDOW_MILLIS && advances >= MIN_ADVANCES)) {
                break;
            }
            sum = sum.plus(stretch, 1);
            advances += stretch.rebuilt() > 0 ? 1 : 0;
        }
        return sum;
    }

    private long limit() {
        return control.maxRate().orElse(Long.MAX_VALUE);
    }
}
