package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Lease;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** Who is working on what. */
@Component
public final class LeaseTable extends EntryTable<Lease> {
    private final LeaseQueries rows;

    LeaseTable(CatalogDatabase database, LeaseQueries rows) {
        super(database, Lease.class, LeaseRow.class, LeaseRow::new, UUID::fromString);
        this.rows = rows;
    }

    public Optional<Lease> find(UUID id) {
        return withKey(id);
    }

    /** The leases that have not run out. */
    public List<Lease> held(Lease.LeasePurpose purpose, Instant now, int limit) {
        return select(
                "where purpose = ? and expires > ? order by purpose, expires limit ?",
                purpose.name(),
                now.atOffset(ZoneOffset.UTC),
                limit);
    }

    public long countHeld(Lease.LeasePurpose purpose, Instant now) {
        return rows.countByPurposeAndExpiresAfter(purpose.name(), now);
    }

    public List<Lease> expiredBefore(Instant time, int limit) {
        return select("where expires < ? order by expires limit ?", time.atOffset(ZoneOffset.UTC), limit);
    }

    interface LeaseQueries extends Repository<LeaseRow, UUID> {

        long countByPurposeAndExpiresAfter(String purpose, Instant now);
    }

    @Entity(name = "LeaseRow")
    @Table(name = "lease")
    static class LeaseRow implements EntryRow<Lease> {
        @Id
        UUID id;

        String purpose;
        UUID holder;
        Instant expires;
        int attempts;
        String note;

        @Override
        public Lease entry() {
            return new Lease(id, Lease.LeasePurpose.valueOf(purpose), holder, expires, attempts, note);
        }

        @Override
        public void set(Lease entry) {
            id = entry.id();
            purpose = entry.purpose().name();
            holder = entry.holder();
            expires = entry.expires();
            attempts = entry.attempts();
            note = entry.note();
        }
    }
}
