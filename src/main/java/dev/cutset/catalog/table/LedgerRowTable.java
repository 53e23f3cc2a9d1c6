package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.LedgerRow;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The ledger's rows. */
@Component
public final class LedgerRowTable extends EntryTable<LedgerRow> {
    private final RepairQueries rows;

    LedgerRowTable(CatalogDatabase database, RepairQueries rows) {
        super(database, LedgerRow.class, RepairRow.class, RepairRow::new, Long::valueOf);
        this.rows = rows;
    }

    public Optional<LedgerRow> find(long id) {
        return withKey(id);
    }

    /** The repairs with ids below {@code beforeId}, newest first; of one incident, or of all. */
    public List<LedgerRow> newest(@Nullable String incident, long beforeId, int limit) {
        return entries(
                incident == null
                        ? rows.findByIdLessThanOrderByIdDesc(beforeId, Limit.of(limit))
                        : rows.ofIncident(incident, beforeId, Limit.of(limit)));
    }

    public List<LedgerRow> oldest(int limit) {
        return scan(null, limit);
    }

    public long count() {
        return rows.count();
    }

    interface RepairQueries extends Repository<RepairRow, Long> {
        List<RepairRow> findByIdLessThanOrderByIdDesc(long id, Limit limit);

        @Query("from RepairRow where incident = :incident and turn < :id order by incident, turn desc")
        List<RepairRow> ofIncident(String incident, long id, Limit limit);

        long count();
    }

    @Entity(name = "RepairRow")
    @Table(name = "repair")
    static class RepairRow implements EntryRow<LedgerRow> {
        @Id
        long id;

        String incident;
        long turn;
        Instant finished;
        String detail;

        @Override
        public LedgerRow entry() {
            return EntryJson.read(detail, LedgerRow.class);
        }

        @Override
        public void set(LedgerRow entry) {
            id = entry.id();
            incident = entry.incident();
            turn = entry.id();
            finished = entry.finished();
            detail = EntryJson.write(entry);
        }
    }
}
