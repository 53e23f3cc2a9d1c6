package dev.cutset.catalog.table;

import dev.cutset.catalog.Prefetch.RowHint;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryKind;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.stereotype.Component;

/** Routes changes and hints to the table of their kind. */
@Component
public final class EntryTables {
    private final Map<EntryKind, EntryTable<?>> byKind = new EnumMap<>(EntryKind.class);
    private final CatalogDatabase database;
    private final ObjectTable objects;

    EntryTables(List<EntryTable<?>> tables, CatalogDatabase database, ObjectTable objects) {
        this.database = database;
        this.objects = objects;
        for (EntryKind kind : EntryKind.values()) {
            byKind.put(
                    kind,
                    tables.stream()
                            .filter(table -> table.entryType == kind.type)
                            .findFirst()
                            .orElseThrow());
        }
    }

    public EntryTable<?> of(EntryKind kind) {
        return Objects.requireNonNull(byKind.get(kind));
    }

    /** Loads these rows into the transaction, before it has changed anything. */
    public void prefetch(List<RowHint> hints) {
        BatchOverlay batch = database.batch();
        List<RowKey> objectKeys = new ArrayList<>();
        for (RowHint hint : hints) {
            EntryTable<?> table = of(hint.kind());
            RowKey key = table.keyOf(hint.id());
            batch.of(table.mapping).want(key);
            if (hint.kind() == EntryKind.OBJECT) {
                objectKeys.add(key);
            }
        }
        batch.loadWanted();
        objects.prefetchBlobs(batch, objectKeys);
    }

    public void apply(List<EntryChange> changes) {
        BatchOverlay batch = database.batch();
        changes.forEach(change -> of(change.kind()).apply(batch, change));
    }
}
