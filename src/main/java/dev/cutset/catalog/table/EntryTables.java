package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryKind;
import jakarta.persistence.EntityManager;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.stereotype.Component;

/** Routes changes to the table of their kind. */
@Component
public final class EntryTables {
    private final Map<EntryKind, EntryTable<?>> byKind = new EnumMap<>(EntryKind.class);
    private final EntityManager entities;

    EntryTables(List<EntryTable<?>> tables, EntityManager entities) {
        this.entities = entities;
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

    public void apply(List<EntryChange> changes) {
        changes.forEach(change -> of(change.kind()).apply(change));
    }

    /** Sends what has been applied to the database, so that a refusal comes before anything is journaled. */
    public void flush() {
        entities.flush();
    }

    /** Also forgets the rows read so far, so that a transaction over many pages needs the memory of one. */
    public void flushAndForget() {
        entities.flush();
        entities.clear();
    }
}
