package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerTally;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The ledger's totals. */
@Component
public final class TallyTable extends EntryTable<LedgerTally> {
    private final TallyQueries rows;

    TallyTable(CatalogDatabase database, TallyQueries rows) {
        super(database, LedgerTally.class, TallyRow.class, TallyRow::new, id -> id);
        this.rows = rows;
    }

    public Optional<LedgerTally> find(LedgerTally.TallyGrouping grouping, String name) {
        return withKey(LedgerTally.idOf(grouping, name));
    }

    /** One page of the tallies, those added to most recently first. */
    public List<LedgerTally> newest(LedgerTally.TallyGrouping grouping, int page, int pageSize) {
        return entries(rows.findByGroupedByOrderByLastAtDescId(grouping.name(), PageRequest.of(page, pageSize)));
    }

    /** The tallies last added to from {@code start} up to {@code end}, oldest first. */
    public List<LedgerTally> between(LedgerTally.TallyGrouping grouping, Instant start, Instant end, int limit) {
        return entries(rows.between(grouping.name(), start, end, Limit.of(limit)));
    }

    interface TallyQueries extends Repository<TallyRow, String> {
        List<TallyRow> findByGroupedByOrderByLastAtDescId(String grouping, Pageable page);

        @Query(
                "from TallyRow where groupedBy = :kind and lastAt >= :since and lastAt < :until order by groupedBy, lastAt")
        List<TallyRow> between(String kind, Instant since, Instant until, Limit limit);
    }

    @Entity(name = "TallyRow")
    @Table(name = "tally")
    static class TallyRow implements EntryRow<LedgerTally> {
        @Id
        String id;

        String groupedBy;
        String name;
        Instant firstAt;
        Instant lastAt;
        long repairs;
        long failures;
        long moved;
        long bound;
        long reedSolomon;
        long rebuilt;
        long diskRead;
        long forwarded;
        long best;
        long crossZone;

        @Override
        public LedgerTally entry() {
            return new LedgerTally(
                    LedgerTally.TallyGrouping.valueOf(groupedBy),
                    name,
                    firstAt,
                    lastAt,
                    repairs,
                    failures,
                    new LedgerFigures(moved, bound, reedSolomon, rebuilt, diskRead, forwarded, best, crossZone));
        }

        @Override
        public void set(LedgerTally entry) {
            id = entry.entryId();
            groupedBy = entry.grouping().name();
            name = entry.name();
            firstAt = entry.first();
            lastAt = entry.last();
            repairs = entry.repairs();
            failures = entry.failures();
            moved = entry.figures().moved();
            bound = entry.figures().bound();
            reedSolomon = entry.figures().reedSolomon();
            rebuilt = entry.figures().rebuilt();
            diskRead = entry.figures().diskRead();
            forwarded = entry.figures().forwarded();
            best = entry.figures().best();
            crossZone = entry.figures().crossZone();
        }
    }
}
