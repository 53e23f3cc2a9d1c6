package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.entry.EntryJson;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** The S3 keys other than root. */
@Component
public final class AccessKeyTable extends EntryTable<AccessKey> {
    AccessKeyTable(CatalogDatabase database) {
        super(database, AccessKey.class, AccessKeyRow.class, AccessKeyRow::new, id -> id);
    }

    public Optional<AccessKey> find(String id) {
        return withKey(id);
    }

    public List<AccessKey> all() {
        return scan(null, Integer.MAX_VALUE);
    }

    @Entity(name = "AccessKeyRow")
    @Table(name = "access_key")
    static class AccessKeyRow implements EntryRow<AccessKey> {
        @Id
        String id;

        String secret;
        String buckets;
        boolean writable;
        Instant created;

        @Override
        public AccessKey entry() {
            return new AccessKey(id, secret, List.of(EntryJson.read(buckets, String[].class)), writable, created);
        }

        @Override
        public void set(AccessKey entry) {
            id = entry.id();
            secret = entry.secret();
            buckets = EntryJson.write(entry.buckets());
            writable = entry.writable();
            created = entry.created();
        }
    }
}
