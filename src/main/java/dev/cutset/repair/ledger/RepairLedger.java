package dev.cutset.repair.ledger;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.chore.Chore;
import dev.cutset.repair.RepairSettings;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Keeps a row for each repair for a while, and the totals for good. Its rows and tallies are read from the catalog. */
@Component
public final class RepairLedger implements Chore {
    /** Each tally by period covers this long, and is named by its start in seconds since the epoch. */
    public static final Duration PERIOD = Duration.ofSeconds(2);

    public static final Duration LONG_PERIOD = Duration.ofMinutes(5);

    private static final int PAGE = 500;

    private final Catalog catalog;
    private final Duration retention;
    private final Clock clock;
    private final Map<String, LedgerFigures> sinceStart = new ConcurrentHashMap<>();

    RepairLedger(Catalog catalog, RepairSettings settings, Clock clock) {
        this.catalog = catalog;
        this.retention = settings.retention();
        this.clock = clock;
    }

    /** What this process has directed since it started. */
    public LedgerFigures sinceStart(String family) {
        return sinceStart.getOrDefault(family, LedgerFigures.NONE);
    }

    /** Of all the repairs that the cluster has ever made. */
    public LedgerFigures total() {
        return byFamily().map(LedgerTally::figures).reduce(LedgerFigures.NONE, LedgerFigures::plus);
    }

    /** How many repairs have ever succeeded in the cluster. */
    public long repairsDone() {
        return byFamily().mapToLong(LedgerTally::repairs).sum();
    }

    private Stream<LedgerTally> byFamily() {
        return catalog.tallies().newest(TallyGrouping.FAMILY, 0, PAGE).stream();
    }

    /** Each tally that the rows add to is written once. */
    public void record(Transaction transaction, List<LedgerRow> rows) {
        Map<String, LedgerTally> additions = new LinkedHashMap<>();
        for (LedgerRow row : rows) {
            transaction.put(row);
            additionsOf(row).forEach(addition -> additions.merge(addition.entryId(), addition, LedgerTally::plus));
        }
        for (LedgerTally addition : additions.values()) {
            transaction.put(catalog.tallies()
                    .find(addition.grouping(), addition.name())
                    .map(addition::plus)
                    .orElse(addition));
        }
    }

    private static List<LedgerTally> additionsOf(LedgerRow row) {
        List<LedgerTally> additions = new ArrayList<>(List.of(
                tally(TallyGrouping.FAMILY, row.code().family(), row, row.figures()),
                tally(TallyGrouping.INCIDENT, row.incident(), row, row.figures()),
                tally(TallyGrouping.PERIOD, periodOf(row, PERIOD), row, row.figures()),
                tally(TallyGrouping.LONG_PERIOD, periodOf(row, LONG_PERIOD), row, row.figures())));
        Map<String, LedgerFigures> byHelper = new TreeMap<>();
        for (Transfer transfer : row.transfers()) {
            if (transfer.leg() == TransferLeg.DOWNLOAD) {
                byHelper.merge(
                        transfer.from(),
                        LedgerFigures.counted(transfer.bytes(), transfer.diskReadBytes(), 0, 0),
                        LedgerFigures::plus);
            }
        }
        byHelper.forEach((helper, figures) -> additions.add(tally(TallyGrouping.HELPER, helper, row, figures)));
        return additions;
    }

    private static String periodOf(LedgerRow repair, Duration length) {
        long second = repair.finished().getEpochSecond();
        return Long.toString(second - second % length.toSeconds());
    }

    private static LedgerTally tally(TallyGrouping grouping, String name, LedgerRow row, LedgerFigures figures) {
        int succeeded = row.problem() == null ? 1 : 0;
        // An incident begins with its loss, and so its tally spans the time at risk.
        Instant first = grouping == TallyGrouping.INCIDENT
                ? Objects.requireNonNullElse(row.lackingSince(), row.started())
                : row.started();
        return new LedgerTally(grouping, name, first, row.finished(), succeeded, row.failed() ? 1 : 0, figures);
    }

    /** Counts a row that has been committed. */
    public void count(LedgerRow repair) {
        sinceStart.merge(repair.code().family(), repair.figures(), LedgerFigures::plus);
    }

    @Override
    public boolean step() {
        Instant cutoff = clock.instant().minus(retention);
        List<Entry> old = new ArrayList<>(catalog.tallies().between(TallyGrouping.PERIOD, Instant.EPOCH, cutoff, PAGE));
        old.addAll(catalog.tallies().between(TallyGrouping.LONG_PERIOD, Instant.EPOCH, cutoff, PAGE));
        if (catalog.repairs().oldest(1).stream()
                .anyMatch(repair -> repair.finished().isBefore(cutoff))) {
            catalog.repairs().oldest(PAGE).stream()
                    .filter(repair -> repair.finished().isBefore(cutoff))
                    .forEach(old::add);
        }
        if (!old.isEmpty()) {
            catalog.update(transaction -> old.forEach(transaction::remove));
        }
        return !old.isEmpty();
    }

    @Override
    public Duration rest() {
        return Duration.ofMinutes(1);
    }
}
