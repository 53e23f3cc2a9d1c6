package dev.cutset.catalog.entry;

import java.time.Instant;

/** A running total of the ledger, which outlives its rows. */
public record LedgerTally(
        TallyGrouping grouping,
        String name,
        Instant first,
        Instant last,
        long repairs,
        long failures,
        LedgerFigures figures)
        implements Entry {
    public enum TallyGrouping {
        FAMILY,
        INCIDENT,
        /** By backend; only {@code moved} and {@code diskRead} are filled in. */
        HELPER,
        /** By short stretches of time, for the chart. */
        PERIOD,
        /** By longer stretches, so that a chart of days needs few rows. */
        LONG_PERIOD
    }

    public LedgerTally plus(LedgerTally other) {
        return new LedgerTally(
                grouping,
                name,
                first.isBefore(other.first) ? first : other.first,
                last.isAfter(other.last) ? last : other.last,
                repairs + other.repairs,
                failures + other.failures,
                figures.plus(other.figures));
    }

    public static String idOf(TallyGrouping grouping, String name) {
        return grouping.name() + '/' + name;
    }

    @Override
    public String entryId() {
        return idOf(grouping, name);
    }
}
