package dev.cutset.catalog;

import dev.cutset.catalog.commit.CatalogWriter;
import dev.cutset.catalog.commit.CommitDurability;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.table.AccessKeyTable;
import dev.cutset.catalog.table.BlobTable;
import dev.cutset.catalog.table.BucketTable;
import dev.cutset.catalog.table.DiskTable;
import dev.cutset.catalog.table.EndingTable;
import dev.cutset.catalog.table.EntryTables;
import dev.cutset.catalog.table.GarbageTable;
import dev.cutset.catalog.table.LeaseTable;
import dev.cutset.catalog.table.LedgerRowTable;
import dev.cutset.catalog.table.ObjectTable;
import dev.cutset.catalog.table.Outbox;
import dev.cutset.catalog.table.PackTable;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.catalog.table.SpreadTable;
import dev.cutset.catalog.table.TallyTable;
import dev.cutset.catalog.table.UploadTable;
import dev.cutset.catalog.table.VersionTable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.DependsOn;
import org.springframework.stereotype.Component;

/** Reads and changes the catalog. A query sees what has been committed or, inside a write, all that the writes before it did. */
@Component
@DependsOn("journalCheckpoints")
public final class Catalog {
    private final EntryTables tables;
    private final SpreadTable spreads;
    private final Outbox outbox;
    private final CatalogWriter writer;
    private final boolean shared;

    Catalog(EntryTables tables, SpreadTable spreads, Outbox outbox, CatalogWriter writer, CommitDurability durability) {
        this.tables = tables;
        this.spreads = spreads;
        this.outbox = outbox;
        this.writer = writer;
        this.shared = durability.journal() == null;
    }

    /**
     * Runs the work alone, and returns its result once its changes are durable. An exception from it is passed on, and
     * nothing changes. The work runs on the writer's thread, and perhaps several times: it must do no I/O and have no other
     * effect.
     */
    public <T extends @Nullable Object> T write(Function<Transaction, T> work) {
        return writer.write(List.of(), work);
    }

    /** Like {@link #write(Function)}, and cheaper where the work reads these rows. */
    public <T extends @Nullable Object> T write(Prefetch rows, Function<Transaction, T> work) {
        return writer.write(List.copyOf(rows.hints()), work);
    }

    /** Like {@link #write}, without a result. */
    public void update(Consumer<Transaction> work) {
        write(transaction -> {
            work.accept(transaction);
            return true;
        });
    }

    /** Forgets the batches up to this one, which the backends now hold. */
    public void trimOutbox(long sequence) {
        update(_ -> outbox.trimThrough(sequence));
    }

    /** Whether other gateways may be using this catalog too. */
    public boolean isShared() {
        return shared;
    }

    public Outbox outbox() {
        return outbox;
    }

    public SpreadTable spreads() {
        return spreads;
    }

    public SettingTable settings() {
        return (SettingTable) tables.of(EntryKind.SETTING);
    }

    public DiskTable disks() {
        return (DiskTable) tables.of(EntryKind.DISK);
    }

    public BucketTable buckets() {
        return (BucketTable) tables.of(EntryKind.BUCKET);
    }

    public ObjectTable objects() {
        return (ObjectTable) tables.of(EntryKind.OBJECT);
    }

    public VersionTable versions() {
        return (VersionTable) tables.of(EntryKind.VERSION);
    }

    public UploadTable uploads() {
        return (UploadTable) tables.of(EntryKind.UPLOAD);
    }

    public BlobTable blobs() {
        return (BlobTable) tables.of(EntryKind.BLOB);
    }

    public PackTable packs() {
        return (PackTable) tables.of(EntryKind.PACK);
    }

    public EndingTable endings() {
        return (EndingTable) tables.of(EntryKind.ENDING);
    }

    public GarbageTable garbage() {
        return (GarbageTable) tables.of(EntryKind.GARBAGE);
    }

    public LeaseTable leases() {
        return (LeaseTable) tables.of(EntryKind.LEASE);
    }

    public AccessKeyTable accessKeys() {
        return (AccessKeyTable) tables.of(EntryKind.ACCESS_KEY);
    }

    public LedgerRowTable repairs() {
        return (LedgerRowTable) tables.of(EntryKind.REPAIR);
    }

    public TallyTable tallies() {
        return (TallyTable) tables.of(EntryKind.TALLY);
    }
}
