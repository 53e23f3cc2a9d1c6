package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.entry.EntryJson;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The S3 keys other than root. */
@Component
public final class AccessKeyTable extends EntryTable<AccessKey> {
    private final AccessKeyQueries rows;

    AccessKeyTable(EntityManager entities, AccessKeyQueries rows) {
        super(entities, AccessKey.class, AccessKeyRow.class, AccessKeyRow::new, id -> id);
        this.rows = rows;
    }

    public Optional<AccessKey> find(String id) {
        return withKey(id);
    }

    public List<AccessKey> all() {
        return scan(null, Integer.MAX_VALUE);
    }

    @Override
    public List<AccessKey> scan(@Nullable AccessKey after, int limit) {
        return entries(rows.findByIdGreaterThanOrderById(after == null ? "" : after.id(), Limit.of(limit)));
    }

    interface AccessKeyQueries extends Repository<AccessKeyRow, String> {
        List<AccessKeyRow> findByIdGreaterThanOrderById(String id, Limit limit);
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
