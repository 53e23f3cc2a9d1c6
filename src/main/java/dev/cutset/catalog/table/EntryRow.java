package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Entry;

/** The JPA entity that holds an entry. Entities never leave this package. */
interface EntryRow<E extends Entry> {
    E entry();

    void set(E entry);
}
