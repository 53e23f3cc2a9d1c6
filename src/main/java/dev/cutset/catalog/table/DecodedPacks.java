package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Each GET of a pack's members reads the row of the pack's blob, and decoding that costs about as much as finding it.
 * So an entry is used again for a row that is equal in every column. The row is still read each time, and nothing here
 * can be out of date.
 */
final class DecodedPacks {
    private static final int PLACES = 4096;

    @SuppressWarnings("ArrayRecordComponent") // never compared as a record
    private record DecodedRow(@Nullable Object[] columns, Blob entry) {}

    private final RowMapping<EntryRow<Blob>> mapping;

    /** A blob's id picks its place, which it takes from any other. */
    private final AtomicReferenceArray<@Nullable DecodedRow> recent = new AtomicReferenceArray<>(PLACES);

    DecodedPacks(RowMapping<EntryRow<Blob>> mapping) {
        this.mapping = mapping;
    }

    Blob entryOf(@Nullable Object[] columns) {
        int place = Math.floorMod(Objects.hashCode(columns[0]), PLACES);
        DecodedRow known = recent.get(place);
        if (known == null || !Arrays.deepEquals(known.columns, columns)) {
            known = new DecodedRow(columns, mapping.rowOf(columns).entry());
            recent.set(place, known);
        }
        return known.entry;
    }
}
