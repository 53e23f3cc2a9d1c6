package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Ending;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** The objects and uploads that have ended, and whose blobs are still to be released. */
@Component
public final class EndingTable extends EntryTable<Ending> {
    EndingTable(CatalogDatabase database) {
        super(
                database,
                Ending.class,
                EndingRow.class,
                EndingRow::new,
                id -> Ending.parse(id).owner());
    }

    public Optional<Ending> find(UUID owner) {
        return withKey(owner);
    }

    public List<Ending> first(int limit) {
        return scan(null, limit);
    }

    @Entity(name = "EndingRow")
    @Table(name = "ending")
    static class EndingRow implements EntryRow<Ending> {
        @Id
        UUID owner;

        String bucket;
        byte[] objectKey;

        @Override
        public Ending entry() {
            return new Ending(owner, bucket, text(objectKey));
        }

        @Override
        public void set(Ending entry) {
            owner = entry.owner();
            bucket = entry.bucket();
            objectKey = utf8(entry.key());
        }
    }
}
