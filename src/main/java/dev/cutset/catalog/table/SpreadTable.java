package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.Spread;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** The spreads, which follow from the blobs and change in the same transactions. */
@Component
public final class SpreadTable {
    final RowMapping<SpreadRow> mapping = new RowMapping<>(SpreadRow.class, SpreadRow::new);
    private final CatalogDatabase database;
    private final Clock clock;

    SpreadTable(CatalogDatabase database, Clock clock) {
        this.database = database;
        this.clock = clock;
    }

    public List<Spread> all() {
        return database.rows(mapping, mapping.select("order by id")).stream()
                .map(SpreadRow::spread)
                .toList();
    }

    public static UUID idOf(Blob blob) {
        return UUID.nameUUIDFromBytes(EntryTable.utf8(blob.code().n() + "/"
                + blob.code().k() + "/" + (blob.part() > 0) + "/" + disks(blob, false) + "/" + disks(blob, true)
                + (blob.label().namesAPack() ? "/packs" : "") + (blob.standIn() ? "/stand-in" : "")));
    }

    void count(BatchOverlay batch, Blob blob, int sign) {
        UUID id = idOf(blob);
        long shardBytes = blob.geometry().shardBytes();
        RowKey key = new RowKey(id);
        TableOverlay<SpreadRow> spreads = batch.of(mapping);
        spreads.whenKnown(key, found -> {
            SpreadRow row = found.orElseGet(() -> emptySpread(id, blob));
            row.blobs += sign;
            row.shardBytes += sign * shardBytes;
            spreads.set(key, row.blobs == 0 ? Optional.empty() : Optional.of(row));
        });
    }

    private SpreadRow emptySpread(UUID id, Blob blob) {
        SpreadRow row = new SpreadRow();
        row.id = id;
        row.n = blob.code().n();
        row.k = blob.code().k();
        row.multipart = blob.part() > 0;
        row.packs = blob.label().namesAPack();
        row.standIn = blob.standIn();
        row.good = disks(blob, false);
        row.damaged = disks(blob, true);
        row.since = clock.instant();
        return row;
    }

    private static String disks(Blob blob, boolean damaged) {
        return blob.slots().stream()
                .filter(slot -> slot.damaged() == damaged)
                .map(Slot::disk)
                .sorted()
                .map(String::valueOf)
                .collect(Collectors.joining(" "));
    }

    private static List<Integer> numbers(String disks) {
        return disks.isEmpty()
                ? List.of()
                : Arrays.stream(disks.split(" ", -1)).map(Integer::valueOf).toList();
    }

    @Entity(name = "SpreadRow")
    @Table(name = "spread")
    static class SpreadRow {
        @Id
        UUID id;

        int n;
        int k;
        boolean multipart;
        boolean packs;
        boolean standIn;
        String good;
        String damaged;
        Instant since;
        long blobs;
        long shardBytes;

        Spread spread() {
            return new Spread(
                    id, n, k, multipart, packs, standIn, numbers(good), numbers(damaged), since, blobs, shardBytes);
        }
    }
}
