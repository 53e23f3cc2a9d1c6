package dev.cutset.catalog;

import static dev.cutset.catalog.Entries.AWKWARD;
import static dev.cutset.catalog.Entries.CODE;
import static dev.cutset.catalog.Entries.START;
import static dev.cutset.catalog.table.EntryTable.utf8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Lease.LeasePurpose;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.BlobTable;
import dev.cutset.catalog.table.EntryTable;
import dev.cutset.catalog.table.GarbageTable;
import dev.cutset.catalog.table.LeaseTable;
import dev.cutset.catalog.table.ObjectTable;
import dev.cutset.catalog.table.UploadTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What every table answers, on either database. */
abstract class QueryContract extends CatalogFixture {
    @Test
    void everyKindOfEntryComesBackAsItWasPutAndCanBeRemoved() throws IOException {
        List<Entry> entries = some.oneOfEachKind();
        assertThat(entries).map(EntryKind::of).containsExactly(EntryKind.values());
        put(entries);
        assertThat(Entries.dump(snapshots, ChangeReach.DATABASE)).isEqualTo(entries);
        assertThat(Entries.dump(snapshots, ChangeReach.BACKENDS))
                .isEqualTo(entries.stream()
                        .filter(entry -> EntryKind.of(entry).reach == ChangeReach.BACKENDS)
                        .toList());

        catalog.update(transaction -> entries.forEach(transaction::remove));
        assertThat(Entries.dump(snapshots, ChangeReach.DATABASE)).isEmpty();
        assertThat(catalog.spreads().all()).isEmpty();
        assertThat(catalog.objects().totalUsage()).isEqualTo(new ObjectTable.BucketUsage(0, 0));
    }

    @Test
    void aPacksBlobIsDecodedAgainOnlyOnceItsRowHasChanged() {
        put(some.group("key", 3));
        Blob blob = blobUnder("key1");
        assertThat(blobUnder("key2")).isSameAs(blob);

        for (Blob changed : List.of(
                blob.withSlots(List.of(blob.slots().getFirst().withDamage(true))), blob.withStandIn(true), blob)) {
            put(changed);
            assertThat(blobUnder("key1")).isEqualTo(changed);
        }
    }

    private Blob blobUnder(String key) {
        return catalog.objects().locate("bucket", key).orElseThrow().blob();
    }

    @Test
    void keysSortByTheirUtf8Bytes() {
        // U+FFFD comes before U+1F600 in UTF-8, and after it in Java's own order.
        List<String> keys = List.of(
                "\0",
                " ",
                "A",
                "a",
                "a\0",
                "a\0\0",
                "a\0b",
                "a ",
                "a-b",
                "a/b",
                "ab",
                "z".repeat(1024),
                "\177",
                "é",
                "\uFFFD",
                "\uD83D\uDE00");
        assertThat(keys).isSortedAccordingTo(Comparator.comparing(EntryTable::utf8, Arrays::compareUnsigned));
        put(keys.reversed().stream().map(key -> some.object("b-b", key, 1)).toList());
        put(some.object("b.b", "a", 2), some.object("b-a", "a", 3));
        ObjectTable objects = catalog.objects();

        assertThat(objects.from("b-b", new byte[0], 100)).map(StoredObject::key).isEqualTo(keys);
        assertThat(objects.from("b-b", utf8("a\0"), 2)).map(StoredObject::key).containsExactly("a\0", "a\0\0");
        assertThat(objects.from("b-b", new byte[] {(byte) 0xff}, 9)).isEmpty();
        assertThat(paged((StoredObject last) -> objects.after("b-b", last == null ? "" : last.key(), 1)))
                .map(StoredObject::key)
                .isEqualTo(keys);
        assertThat(keys)
                .allSatisfy(key -> assertThat(objects.find("b-b", key).map(StoredObject::key))
                        .contains(key));
        assertThat(objects.find("b-b", "a\0\0\0")).isEmpty();
        assertThat(paged((StoredObject last) -> objects.scan(last, 3)))
                .hasSize(keys.size() + 2)
                .doesNotHaveDuplicates();
    }

    @Test
    void anObjectIsLocatedWithItsBlobUnlessItHasParts() {
        StoredObject whole = some.object("bucket", AWKWARD, 9);
        StoredObject inParts = some.object("bucket", "parts", 9);
        Blob blob = some.blob(whole, 1);
        put(whole, blob, inParts, some.part(inParts.id(), 1, 9, 1));

        assertThat(catalog.objects().locate("bucket", AWKWARD)).contains(new ObjectTable.ObjectWithBlob(whole, blob));
        assertThat(catalog.objects().locate("bucket", "parts")).contains(new ObjectTable.ObjectWithBlob(inParts, null));
        assertThat(catalog.objects().locate("other", "parts")).isEmpty();
    }

    @Test
    void aNameWithNulOrWildcardsFindsNothing() {
        put(some.oneOfEachKind());
        for (String name : List.of("\0", "KEY\0", "%", "_", AWKWARD)) {
            assertThat(catalog.accessKeys().find(name)).isEmpty();
            assertThat(catalog.buckets().find(name)).isEmpty();
            assertThat(catalog.objects().find(name, AWKWARD)).isEmpty();
            assertThat(catalog.settings().startingWith(name)).isEmpty();
            assertThat(catalog.repairs().newest(name, Long.MAX_VALUE, 1)).isEmpty();
            assertThat(catalog.tallies().find(TallyGrouping.FAMILY, name)).isEmpty();
            boolean found = catalog.write(_ -> catalog.accessKeys().find(name).isPresent());
            assertThat(found).isFalse();
        }
    }

    @Test
    void smallTablesAreFoundByNameAndListedInOrder() {
        List<Bucket> buckets = Stream.of("a-z", "a.b", "a0c", "aaa")
                .map(name -> new Bucket(name, START, CODE, null))
                .toList();
        List<Disk> disks = List.of(Disk.unformatted(2, "z", START), Disk.unformatted(10, "a", START));
        AccessKey key = new AccessKey("KEY", "secret", List.of("aaa"), false, START);
        Setting scrub = new Setting("scrub.b1", "1");
        put(buckets.reversed());
        put(disks.getLast(), disks.getFirst(), key, scrub, new Setting("scrubbed", "2"));

        assertThat(catalog.buckets().all()).isEqualTo(buckets);
        assertThat(catalog.buckets().count()).isEqualTo(4);
        assertThat(catalog.buckets().find("a.b")).contains(buckets.get(1));
        assertThat(catalog.disks().all()).isEqualTo(disks);
        assertThat(catalog.accessKeys().all()).containsExactly(key);
        assertThat(catalog.accessKeys().find("KEY")).contains(key);
        assertThat(catalog.accessKeys().find("key")).isEmpty();
        assertThat(catalog.settings().find("scrub.b1")).contains(scrub);
        assertThat(catalog.settings().startingWith("scrub.")).containsExactly(scrub);
    }

    @Test
    void uploadsArePagedByKeyThenAgeThenId() {
        List<Upload> uploads = IntStream.range(0, 24)
                .mapToObj(i -> some.upload(i % 2 == 0 ? "k" : "k\0", i % 3))
                .sorted(Comparator.comparing(Upload::key)
                        .thenComparing(Upload::initiated)
                        .thenComparing(Upload::entryId))
                .toList();
        put(uploads.reversed());
        UploadTable table = catalog.uploads();

        assertThat(paged((Upload last) -> last == null ? table.from("bucket", new byte[0], 5) : table.after(last, 5)))
                .isEqualTo(uploads);
        assertThat(table.from("bucket", utf8("k\0"), 99)).isEqualTo(uploads.subList(12, 24));
        assertThat(table.find(uploads.get(3).id())).contains(uploads.get(3));
        assertThat(table.initiatedBefore(START.plusSeconds(1), 99)).hasSize(8);
    }

    @Test
    void blobsAreFoundByOwnerRangeAndId() {
        UUID owner = some.id();
        List<Blob> parts = IntStream.rangeClosed(1, 12)
                .mapToObj(part -> some.part(owner, part, 100, 1))
                .toList();
        put(parts.reversed());
        BlobTable blobs = catalog.blobs();

        assertThat(blobs.ownedBy(owner)).isEqualTo(parts);
        assertThat(blobs.ownedBy(some.id())).isEmpty();
        assertThat(blobs.partsFrom(owner, 9, 2)).isEqualTo(parts.subList(8, 10));
        assertThat(blobs.covering(owner, 100, 200, 99)).isEqualTo(parts.subList(1, 2));
        assertThat(blobs.covering(owner, 99, 201, 99)).isEqualTo(parts.subList(0, 3));
        assertThat(blobs.find(parts.get(5).id())).contains(parts.get(5));
        assertThat(blobs.findAll(List.of(parts.get(5).id(), some.id()))).containsExactly(parts.get(5));
        assertThat(blobs.findAll(List.of())).isEmpty();
        // Unsigned, like the names of shard files, and unlike UUID.compareTo.
        List<Blob> byId =
                parts.stream().sorted(Comparator.comparing(Blob::entryId)).toList();
        UUID spread = catalog.spreads().all().getFirst().id();
        assertThat(paged((Blob last) -> blobs.after(last == null ? null : last.id(), 5)))
                .isEqualTo(byId);
        assertThat(paged((Blob last) -> blobs.inSpread(spread, last == null ? null : last.id(), 5)))
                .isEqualTo(byId);
    }

    @Test
    void anObjectCountsOnceHoweverManyPartsItHasAndAnUploadNotAtAll() {
        UUID multipart = some.id();
        Upload unfinished = some.upload("key", 0);
        put(some.part(multipart, 1, 9, 1), some.part(multipart, 2, 9, 2), some.part(some.id(), 0, 9, 1));
        put(unfinished, some.part(unfinished.id(), 1, 9, 1));
        assertThat(catalog.blobs().objectsIn(catalog.spreads().all())).isEqualTo(2);
        assertThat(catalog.blobs().objectsIn(List.of())).isZero();

        long tooMany = BlobTable.MAX_PARTS_READ + 1;
        Spread huge = new Spread(some.id(), 6, 4, true, false, false, List.of(), List.of(), START, tooMany, 0);
        assertThat(catalog.blobs().objectsIn(List.of(huge))).isEqualTo(tooMany);
    }

    @Test
    void aLeaseHidesItsBlobUntilItEnds() {
        Blob held = some.part(some.id(), 0, 9, 1);
        Blob free = some.part(some.id(), 0, 9, 1);
        Lease lease = some.lease(held.id(), LeasePurpose.REPAIR, 10);
        Lease later = some.lease(some.id(), LeasePurpose.REPAIR, 20);
        put(held, free, later, lease, some.lease(some.id(), LeasePurpose.JOB, 30));
        UUID spread = catalog.spreads().all().getFirst().id();
        LeaseTable leases = catalog.leases();

        assertThat(catalog.blobs().unclaimedIn(spread, lease.expires().minusMillis(1), 9))
                .containsExactly(free.id());
        assertThat(catalog.blobs().unclaimedIn(spread, lease.expires(), 9)).hasSize(2);
        assertThat(leases.find(held.id())).contains(lease);
        assertThat(leases.held(LeasePurpose.REPAIR, START, 9)).containsExactly(lease, later);
        assertThat(leases.countHeld(LeasePurpose.REPAIR, lease.expires())).isEqualTo(1);
        assertThat(leases.expiredBefore(later.expires(), 9)).containsExactly(lease);
    }

    @Test
    void garbageIsDueInOrderAndIntentsNever() {
        List<Garbage> due = IntStream.range(0, 12)
                .mapToObj(i -> some.garbage(
                        i % 2 == 0 ? GarbageCause.SUPERSEDED : GarbageCause.ABANDONED, i / 4, Garbage.NO_DISK))
                .sorted(Comparator.comparingLong(Garbage::sequence).thenComparing(Garbage::entryId))
                .toList();
        Garbage intent = some.garbage(GarbageCause.INTENT, 1, Garbage.NO_DISK);
        Garbage waiting = some.garbage(GarbageCause.SUPERSEDED, 1, 7);
        GarbageTable garbage = catalog.garbage();
        assertThat(garbage.awaitedDisks()).isEmpty();
        put(due.reversed());
        put(intent, waiting, some.garbage(GarbageCause.SUPERSEDED, 3, Garbage.NO_DISK));

        assertThat(paged((Garbage last) -> garbage.due(Garbage.NO_DISK, 2, last, 3)))
                .isEqualTo(due);
        assertThat(garbage.due(7, 2, null, 9)).containsExactly(waiting);
        assertThat(garbage.awaitedDisks()).containsExactly(Garbage.NO_DISK, 7);
        assertThat(garbage.count()).isEqualTo(15);
        assertThat(garbage.ofBlobs(List.of(waiting.blob()))).containsExactly(waiting);
        assertThat(garbage.intentsBefore(intent.recorded(), 9)).containsExactly(intent);
        assertThat(garbage.intentsBefore(intent.recorded().minusMillis(1), 9)).isEmpty();
        assertThat(garbage.hasSuperseded(waiting.owner())).isTrue();
        assertThat(garbage.hasSuperseded(intent.owner())).isFalse();
        assertThat(garbage.isAnyUntriedOn(7)).isTrue();
        assertThat(garbage.isAnyUntriedOn(2)).isFalse();
        assertThat(garbage.stands(intent)).isTrue();
        put(intent.abandoned(4, intent.slots()));
        assertThat(garbage.stands(intent)).isFalse();
    }

    @Test
    void theLedgerIsPagedNewestFirst() {
        List<LedgerRow> rows = IntStream.range(0, 6)
                .mapToObj(id -> some.repair(id, "incident " + id % 2))
                .toList();
        List<LedgerTally> periods = IntStream.range(0, 5)
                .mapToObj(second -> some.tally(TallyGrouping.PERIOD, "p" + second, second))
                .toList();
        put(rows);
        put(periods);
        put(some.tally(TallyGrouping.HELPER, "p1", 9));

        assertThat(catalog.repairs().newest(null, 4, 3)).map(LedgerRow::id).containsExactly(3L, 2L, 1L);
        assertThat(catalog.repairs().newest("incident 1", 5, 9))
                .map(LedgerRow::id)
                .containsExactly(3L, 1L);
        assertThat(catalog.repairs().oldest(2)).isEqualTo(rows.subList(0, 2));
        assertThat(catalog.repairs().find(4)).contains(rows.get(4));
        assertThat(catalog.repairs().count()).isEqualTo(6);
        assertThat(catalog.tallies().find(TallyGrouping.PERIOD, "p1")).contains(periods.get(1));
        assertThat(catalog.tallies().newest(TallyGrouping.PERIOD, 1, 2))
                .containsExactly(periods.get(2), periods.get(1));
        assertThat(catalog.tallies().between(TallyGrouping.PERIOD, START.plusSeconds(1), START.plusSeconds(3), 9))
                .isEqualTo(periods.subList(1, 3));
    }

    /** Follows pages to their end. The first is asked for with null. */
    private static <E> List<E> paged(Function<E, List<E>> pageAfter) {
        List<E> all = new ArrayList<>();
        for (List<E> page = pageAfter.apply(null); !page.isEmpty(); page = pageAfter.apply(page.getLast())) {
            all.addAll(page);
            assertThat(all).doesNotHaveDuplicates();
        }
        return all;
    }
}
