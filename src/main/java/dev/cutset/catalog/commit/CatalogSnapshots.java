package dev.cutset.catalog.commit;

import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.catalog.table.CatalogDatabase;
import dev.cutset.catalog.table.EntryTable;
import dev.cutset.catalog.table.EntryTables;
import dev.cutset.catalog.table.Outbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;

/**
 * Copies the whole catalog out and back in, a page at a time.
 *
 * <p>Writes go on during a dump. It is therefore the catalog only together with every batch from the sequence number
 * read before it to the one read after it. Loading is for start-up, before anything else writes, and bypasses the
 * journal: it belongs inside {@link JournalCheckpoints#replaceCatalog}.
 */
@Component
public final class CatalogSnapshots {
    private static final int PAGE_ENTRIES = 200;

    /** Takes pages of a snapshot. */
    public interface PageSink {
        void accept(byte[] page) throws IOException;
    }

    /** Reads a catalog that stands still after the batch with this number. */
    public interface StillReading {
        void run(long sequence) throws IOException;
    }

    private final CatalogDatabase database;
    private final EntryTables tables;
    private final Outbox outbox;

    CatalogSnapshots(CatalogDatabase database, EntryTables tables, Outbox outbox) {
        this.database = database;
        this.tables = tables;
        this.outbox = outbox;
    }

    /** Dumps the entries that travel at least as far as {@code reach}. */
    public void dump(ChangeReach reach, PageSink pages) throws IOException {
        for (EntryKind kind : EntryKind.values()) {
            if (kind.reach.includes(reach)) {
                dump(tables.of(kind), pages);
            }
        }
    }

    /** A dump inside this sees none of the writes that go on, so it is whole without their batches. */
    public void atOneMoment(StillReading reading) throws IOException {
        try {
            database.readAtOneMoment(() -> {
                try {
                    reading.run(outbox.sequence());
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    private static <E extends Entry> void dump(EntryTable<E> table, PageSink pages) throws IOException {
        for (List<E> page = table.scan(null, PAGE_ENTRIES);
                !page.isEmpty();
                page = table.scan(page.getLast(), PAGE_ENTRIES)) {
            pages.accept(EntryJson.encode(page.stream().map(EntryChange::put).toList(), ChangeReach.DATABASE));
        }
    }

    /** Shows what a page or a batch puts, and the type and id of what it removes. */
    public static void read(byte[] changes, Consumer<Entry> put, BiConsumer<Class<? extends Entry>, String> removed) {
        for (EntryChange change : EntryJson.decode(changes)) {
            Entry entry = change.entry();
            if (entry == null) {
                removed.accept(change.kind().type, change.id());
            } else {
                put.accept(entry);
            }
        }
    }

    /** Starts a load: removes the entries that travel at least as far as {@code reach}, and zeroes the sequence. */
    public void clear(ChangeReach reach) {
        database.update(() -> {
            outbox.lockHead();
            outbox.setSequence(0);
            outbox.trimThrough(Long.MAX_VALUE);
            for (EntryKind kind : EntryKind.values()) {
                if (kind.reach.includes(reach)) {
                    tables.of(kind).clear();
                }
            }
        });
    }

    public void load(byte[] page) {
        database.update(() -> EntryJson.decode(page)
                .forEach(change -> tables.of(change.kind()).insert(Objects.requireNonNull(change.entry()))));
    }

    /** Ends a load, with the sequence number that was read before the dump. */
    public void finishLoad(long sequence) {
        database.update(() -> outbox.setSequence(sequence));
    }

    /** Goes on from a later sequence number, and leaves the outbox empty. */
    public void skipTo(long sequence) {
        database.update(() -> {
            outbox.setSequence(sequence);
            outbox.trimThrough(sequence);
        });
    }

    /** Applies the batches that follow the catalog's sequence number, and passes over those that it has. */
    public void replay(List<ChangeBatch> batches) {
        database.update(() -> {
            long head = outbox.lockHead().sequence();
            for (ChangeBatch batch : batches) {
                if (batch.sequence() > head + 1) {
                    throw new IllegalStateException("Batch " + batch.sequence() + " does not follow batch " + head);
                }
                if (batch.sequence() > head) {
                    List<EntryChange> changes = EntryJson.decode(batch.changes());
                    tables.apply(changes);
                    outbox.add(new ChangeBatch(batch.sequence(), forBackends(changes, batch.changes())));
                    head = batch.sequence();
                }
            }
            outbox.setSequence(head);
        });
    }

    private static byte[] forBackends(List<EntryChange> changes, byte[] encoded) {
        return changes.stream().allMatch(change -> change.kind().reach == ChangeReach.BACKENDS)
                ? encoded
                : EntryJson.encode(changes, ChangeReach.BACKENDS);
    }
}
