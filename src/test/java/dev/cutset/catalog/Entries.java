package dev.cutset.catalog;

import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;

/** Seeded entries of every kind, with no shards behind them. */
final class Entries {
    static final Instant START = Instant.parse("2030-01-01T00:00:00.123Z");
    static final CodeSpec CODE = CodeSpec.parse("grouped(6,4,5,1)");
    static final String AWKWARD = "a\0'\"\\%_ é \uD83D\uDE00";

    private final SplittableRandom random;

    Entries(long seed) {
        random = new SplittableRandom(seed);
    }

    /** All that a catalog holds, as far as it travels. */
    static List<Entry> dump(CatalogSnapshots snapshots, ChangeReach reach) throws IOException {
        List<Entry> entries = new ArrayList<>();
        snapshots.dump(reach, page -> EntryJson.decode(page).forEach(change -> entries.add(change.entry())));
        return entries;
    }

    /** Faster than writes, for entries that are not there yet. */
    static void load(CatalogSnapshots snapshots, List<Entry> entries) {
        snapshots.load(EntryJson.encode(entries.stream().map(EntryChange::put).toList(), ChangeReach.DATABASE));
    }

    UUID id() {
        return new UUID(random.nextLong(), random.nextLong());
    }

    StoredObject object(String bucket, String key, long size) {
        return new StoredObject(bucket, key, id(), size, "etag", START, 0, Map.of("x-amz-meta-note", AWKWARD));
    }

    Blob blob(StoredObject object, int firstDisk) {
        return part(object.id(), 0, object.size(), firstDisk);
    }

    /** A pack, its blob and then its members, whose keys are the prefix and a number. */
    List<Entry> group(String prefix, int members) {
        Pack pack = new Pack(id(), "bucket", false, members, members * 100L, START);
        List<Entry> entries = new ArrayList<>(List.of(pack, part(pack.id(), 0, pack.bytes(), 1)));
        for (int i = 0; i < members; i++) {
            entries.add(object("bucket", prefix + i, 100).at(new Extent(pack.id(), i * 100, i)));
        }
        return entries;
    }

    /** Its shards lie on six disks in a row. */
    Blob part(UUID owner, int part, long size, int firstDisk) {
        return new Blob(
                id(),
                new BlobLabel(owner, part, "bucket", AWKWARD, START, "etag", Map.of()),
                Math.max(0, part - 1) * size,
                CODE,
                size,
                Geometry.of(CODE, size).fullWidth(),
                false,
                false,
                random.ints(CODE.n()).boxed().toList(),
                IntStream.range(0, CODE.n())
                        .mapToObj(index -> new Slot(index, firstDisk + index, 0, false))
                        .toList());
    }

    Upload upload(String key, int second) {
        return new Upload(id(), "bucket", key, START.plusSeconds(second), Map.of("content-type", AWKWARD));
    }

    Garbage garbage(Garbage.GarbageCause cause, long sequence, int waitingFor) {
        List<Slot> slots = List.of(new Slot(2, 7, -1, true));
        return new Garbage(id(), id(), id(), cause, sequence, START.plusSeconds(sequence), waitingFor, slots);
    }

    Lease lease(UUID id, Lease.LeasePurpose purpose, int second) {
        return new Lease(id, purpose, id(), START.plusSeconds(second), 3, AWKWARD);
    }

    LedgerRow repair(long id, String incident) {
        return new LedgerRow(
                id,
                incident,
                id(),
                "bucket",
                AWKWARD,
                0,
                CODE,
                1024,
                List.of(new LedgerRow.Newcomer(1, "b7")),
                new LedgerRow.BoundTerms(RepairModel.CENTRALIZED, 1, 5, 0, ""),
                START,
                START.plusSeconds(1),
                1,
                new LedgerFigures(1, 2, 3, 4, 5, Long.MAX_VALUE, 7, 8),
                List.of(new LedgerRow.Transfer(1, LedgerRow.TransferLeg.DOWNLOAD, 0, 0, "b1", "b7", 512, 512)),
                List.of("retry"),
                List.of(),
                null,
                START.minusSeconds(60));
    }

    LedgerTally tally(LedgerTally.TallyGrouping grouping, String name, int second) {
        return new LedgerTally(
                grouping, name, START, START.plusSeconds(second), 7, 8, new LedgerFigures(1, 2, 3, 4, 5, 6, 7, 8));
    }

    /** In the order of {@link EntryKind}. */
    List<Entry> oneOfEachKind() {
        StoredObject object = object("bucket", AWKWARD, 5L << 30);
        return Arrays.asList(
                new Setting("name", "é \uD83D\uDE00"),
                new Disk(3, "b3", BackendState.DRAINING, START, AWKWARD, true, false, true, false),
                new Bucket("bucket", START, CODE, RepairModel.COOPERATIVE, id()).withText("setting", AWKWARD),
                object.at(new Extent(id(), 7, -8)).committedAt(9),
                new VersionEntry(object("bucket", AWKWARD, 7)
                        .asVersion(new VersionId(id()), 800_001)
                        .committedAt(8)),
                upload(AWKWARD, 0),
                blob(object, 1),
                new Pack(id(), "bucket", true, 3, 4, START),
                new Ending(id(), "bucket", AWKWARD),
                garbage(Garbage.GarbageCause.SUPERSEDED, 1, 7),
                new AccessKey("KEY", "secret", List.of("bucket", "other"), true, START),
                repair(100, "b3 failed"),
                tally(LedgerTally.TallyGrouping.FAMILY, "grouped", 1),
                lease(id(), Lease.LeasePurpose.BACKOFF, 1));
    }
}
