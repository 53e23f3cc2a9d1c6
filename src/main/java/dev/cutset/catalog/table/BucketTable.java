package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.coding.RepairModel;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The buckets. */
@Component
public final class BucketTable extends EntryTable<Bucket> {
    private final BucketQueries rows;
    private final CommittedCache<String, Bucket> cache;

    BucketTable(CatalogDatabase database, BucketQueries rows) {
        super(database, Bucket.class, BucketRow.class, BucketRow::new, name -> name);
        this.rows = rows;
        this.cache = new CommittedCache<>(database);
    }

    public Optional<Bucket> find(String name) {
        return cache.get(name, this::withKey);
    }

    /** Sorted here, since the databases' collations differ on dots and dashes. */
    public List<Bucket> all() {
        return scan(null, Integer.MAX_VALUE).stream()
                .sorted(Comparator.comparing(Bucket::name))
                .toList();
    }

    public long count() {
        return rows.count();
    }

    @Override
    void set(BatchOverlay batch, RowKey key, @Nullable Bucket bucket) {
        cache.noteChange();
        super.set(batch, key, bucket);
    }

    @Override
    public void clear() {
        cache.noteChange();
        super.clear();
    }

    interface BucketQueries extends Repository<BucketRow, String> {
        long count();
    }

    @Entity(name = "BucketRow")
    @Table(name = "bucket")
    static class BucketRow implements EntryRow<Bucket> {
        @Id
        String name;

        Instant created;
        String code;

        @Nullable
        String model;

        @Nullable
        UUID id;

        String configuration;

        @Override
        public Bucket entry() {
            return new Bucket(
                    name,
                    created,
                    StoredCodes.parse(code),
                    model == null ? null : RepairModel.valueOf(model),
                    id,
                    EntryJson.readMetadata(configuration));
        }

        @Override
        public void set(Bucket entry) {
            name = entry.name();
            id = entry.id();
            configuration = EntryJson.write(entry.configuration());
            created = entry.created();
            code = entry.code().toString();
            model = entry.model() == null ? null : entry.model().name();
        }
    }
}
