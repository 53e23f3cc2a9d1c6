package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Every disk that the cluster has had. */
@Component
public final class DiskTable extends EntryTable<Disk> {
    DiskTable(CatalogDatabase database) {
        super(database, Disk.class, DiskRow.class, DiskRow::new, Integer::valueOf);
    }

    public Optional<Disk> find(int number) {
        return withKey(number);
    }

    public List<Disk> all() {
        return scan(null, Integer.MAX_VALUE);
    }

    @Entity(name = "DiskRow")
    @Table(name = "disk")
    static class DiskRow implements EntryRow<Disk> {
        @Id
        int id;

        String name;
        String state;
        Instant since;
        String problem;
        boolean formatted;
        boolean heldOut;
        boolean draining;
        boolean retired;

        @Override
        public Disk entry() {
            return new Disk(
                    id, name, BackendState.valueOf(state), since, problem, formatted, heldOut, draining, retired);
        }

        @Override
        public void set(Disk entry) {
            id = entry.number();
            name = entry.name();
            state = entry.state().name();
            since = entry.since();
            problem = entry.problem();
            formatted = entry.formatted();
            heldOut = entry.heldOut();
            draining = entry.draining();
            retired = entry.retired();
        }
    }
}
