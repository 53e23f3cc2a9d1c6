package dev.cutset.catalog;

import static dev.cutset.catalog.Entries.CODE;
import static dev.cutset.catalog.Entries.START;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.cutset.catalog.commit.CatalogWriter;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.chore.Background;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** What a batch costs, what it holds, and that deciding in memory changes no answer, on either database. */
abstract class BatchContract extends WriteContract {
    /** On PostgreSQL a call is a round trip. */
    abstract int ofThisDatabase(int onH2, int onPostgres);

    @Test
    void aFrequentReadIsOneQuery() {
        put(some.group("key", 3));
        UUID id = some.id();
        assertThat(List.<Runnable>of(
                        () -> catalog.objects().locate("bucket", "key1"),
                        () -> catalog.objects().find("bucket", "key1"),
                        () -> catalog.objects().after("bucket", "", 1000),
                        () -> catalog.buckets().find("bucket"),
                        () -> catalog.accessKeys().find("KEY"),
                        () -> catalog.settings().find("name"),
                        () -> catalog.blobs().find(id),
                        () -> catalog.blobs().findAll(List.of(id, some.id()))))
                .allSatisfy(read -> assertThat(statements.during(read)).hasSize(1));
    }

    @Test
    void aGroupCommitCostsTheSameWhateverItsSize() {
        put(new Bucket("bucket", START, CODE, null));
        for (int members : List.of(1, 256)) {
            Garbage intent = some.garbage(GarbageCause.INTENT, 1, Garbage.NO_DISK);
            assertCalls(6, 3, () -> put(intent));

            List<Entry> group = some.group(members + "/", members);
            Prefetch rows = new Prefetch().bucket("bucket").garbage(intent.id());
            IntStream.range(0, members).forEach(i -> rows.object("bucket", members + "/" + i));
            assertCalls(19, 5, hinted(rows, transaction -> {
                assertThat(catalog.buckets().find("bucket")).isPresent();
                assertThat(catalog.garbage().stands(intent)).isTrue();
                IntStream.range(0, members).forEach(i -> catalog.objects().find("bucket", members + "/" + i));
                transaction.remove(intent);
                group.forEach(transaction::put);
            }));
        }
    }

    @Test
    void plainPutsAndDeletesPayByTheBatch() throws IOException {
        put(new Bucket("bucket", START, CODE, null));
        List<String> keys = IntStream.range(0, 12).mapToObj(i -> "key" + i).toList();

        assertCallsTogether(16, 5, keys.stream().map(this::plainPut).toList());
        assertCallsTogether(20, 6, keys.stream().map(this::plainPut).toList());
        assertDerivedRowsMatchARecount();
        assertCallsTogether(16, 6, keys.stream().map(this::delete).toList());
        assertThat(catalog.spreads().all()).isEmpty();
        assertThat(catalog.garbage().count()).isEqualTo(2L * keys.size());

        put(some.group("key", keys.size()));
        assertCallsTogether(13, 5, keys.stream().map(this::delete).toList());
        assertThat(catalog.objects().totalUsage()).isEqualTo(new BucketUsage(0, 0));
    }

    @Test
    void repairsPayByTheBatch() throws IOException {
        List<Blob> blobs = IntStream.range(0, 64)
                .mapToObj(_ -> some.part(some.id(), 0, 9, 1))
                .toList();
        List<Lease> leases = blobs.stream()
                .map(blob -> some.lease(blob.id(), Lease.LeasePurpose.REPAIR, 9))
                .toList();
        List<Garbage> intents = blobs.stream()
                .map(_ -> some.garbage(GarbageCause.INTENT, 1, Garbage.NO_DISK))
                .toList();
        put(blobs);
        Prefetch rows = new Prefetch().tally(TallyGrouping.FAMILY, "grouped");
        blobs.forEach(blob -> rows.blob(blob.id()).lease(blob.id()));
        intents.forEach(intent -> rows.garbage(intent.id()));

        assertCalls(11, 4, hinted(rows, transaction -> {
            blobs.forEach(blob -> catalog.leases().find(blob.id()));
            leases.forEach(transaction::put);
            intents.forEach(transaction::put);
        }));
        assertCalls(18, 5, hinted(rows, transaction -> {
            for (int i = 0; i < blobs.size(); i++) {
                assertThat(catalog.garbage().stands(intents.get(i))).isTrue();
                transaction.remove(intents.get(i));
                transaction.remove(catalog.leases().find(blobs.get(i).id()).orElseThrow());
                transaction.replaceShards(
                        catalog.blobs().find(blobs.get(i).id()).orElseThrow(), List.of(new Slot(0, 9, 1, false)));
                transaction.put(some.repair(i, "incident"));
            }
            catalog.tallies().find(TallyGrouping.FAMILY, "grouped");
            transaction.put(some.tally(TallyGrouping.FAMILY, "grouped", 1));
        }));
        assertDerivedRowsMatchARecount();

        List<Garbage> superseded = catalog.garbage().scan(null, 100);
        assertCalls(6, 3, () -> catalog.update(transaction -> superseded.forEach(transaction::remove)));
    }

    @Test
    void repointingPaysByTheBatchAndMovesThePacksCounts() {
        put(some.group("key", 501));
        Pack sealed = new Pack(some.id(), "bucket", true, 500, 50_000, START);
        put(sealed);
        Prefetch rows = new Prefetch();
        IntStream.range(0, 500).forEach(i -> rows.object("bucket", "key" + i));

        assertCalls(
                12,
                5,
                hinted(
                        rows,
                        transaction -> IntStream.range(0, 500)
                                .mapToObj(i -> catalog.objects()
                                        .find("bucket", "key" + i)
                                        .orElseThrow())
                                .forEach(object -> transaction.put(object.at(new Extent(sealed.id(), 0, 0))))));
        assertThat(catalog.packs().smallest("bucket", true, Long.MAX_VALUE, 9))
                .containsExactly(new LivePack(sealed, 500, 50_000, null));
        assertThat(catalog.packs().smallest("bucket", false, Long.MAX_VALUE, 9))
                .singleElement()
                .satisfies(group -> {
                    assertThat(group.members()).isEqualTo(1);
                    assertThat(group.shrunk()).isNotNull();
                });
    }

    @Test
    void hintsOfAnySizeAreLoaded() {
        String prefix = "k".repeat(1000);
        List<Entry> group = some.group(prefix, 2000);
        put(group);
        Prefetch rows = new Prefetch().bucket("no\0such").disk(7);
        IntStream.range(0, 2000).forEach(i -> rows.object("bucket", prefix + i).garbage(some.id()));
        rows.pack(((Pack) group.getFirst()).id());

        assertThat(catalog.write(rows, _ -> catalog.objects().find("bucket", prefix + 1999))
                        .orElseThrow())
                .isEqualTo(group.getLast());
    }

    @Test
    void everyKindOfQuerySeesTheEarlierWritesOfItsBatch() {
        StoredObject object = some.object("bucket", "key", 9);
        Blob blob = some.blob(object, 1);
        Blob recoded = some.blob(object, 2);
        Blob moved = recoded.withSlots(List.of(new Slot(0, 9, 1, false)));
        Blob givenAway = moved.withLabel(some.part(some.id(), 0, 9, 1).label());
        Setting first = new Setting("name", "1");
        Setting second = new Setting("name", "2");
        put(object, blob, first);
        List<Object> seen = Collections.synchronizedList(new ArrayList<>());
        Consumer<Transaction> look = _ -> seen.add(List.of(
                catalog.blobs().ownedBy(object.id()),
                catalog.blobs().findAll(List.of(blob.id(), recoded.id())),
                catalog.settings().startingWith(""),
                catalog.spreads().all().getFirst().good().getFirst()));
        List<Consumer<Transaction>> works = List.of(
                look,
                transaction -> {
                    transaction.remove(blob);
                    transaction.put(recoded);
                    transaction.put(second);
                },
                look,
                transaction -> transaction.put(moved),
                look,
                transaction -> transaction.put(givenAway),
                look);

        for (Prefetch rows : List.of(new Prefetch(), new Prefetch().object("bucket", "key"))) {
            succeed(queuedTogether(
                    works.stream().map(work -> hinted(rows, work)).toList()));
            assertThat(seen)
                    .containsExactly(
                            List.of(List.of(blob), List.of(blob), List.of(first), 1),
                            List.of(List.of(recoded), List.of(recoded), List.of(second), 2),
                            List.of(List.of(moved), List.of(moved), List.of(second), 3),
                            List.of(List.of(), List.of(givenAway), List.of(second), 3));
            seen.clear();
            catalog.update(transaction -> transaction.remove(givenAway));
            put(blob, first);
        }
    }

    @Test
    void aWriteThatSwallowsAFailureOfTheDatabaseSpoilsNoOther() {
        List<FutureTask<Void>> writes = inOneBatch(List.of(
                transaction -> transaction.put(new Setting("before", "1")),
                transaction -> transaction.put(new Setting("rejected", null)),
                transaction -> {
                    Throwable failure = catchThrowable(() -> catalog.settings().startingWith(""));
                    transaction.put(new Setting("then", String.valueOf(failure)));
                }));

        assertThat(writes.get(1).exceptionNow()).isInstanceOf(CatalogException.class);
        assertThat(catalog.settings().startingWith(""))
                .containsExactly(new Setting("before", "1"), new Setting("then", "null"));
    }

    @Test
    void aBatchTakesNoFurtherWriteOnceItHasThousandsOfChanges() {
        Consumer<Transaction> large =
                transaction -> IntStream.range(0, 3000).forEach(i -> transaction.put(new Setting("name", "" + i)));
        succeed(inOneBatch(List.of(large, large, large)));
        assertThat(catalog.outbox().sequence()).isEqualTo(2);
    }

    @Test
    void serialsAreSpacedAsInRelease1UntilFormat2AndThenSufficeForThousands() {
        ConcurrentSkipListSet<Long> drawn = new ConcurrentSkipListSet<>();
        Consumer<Transaction> draw = transaction -> {
            drawn.addAll(LongStream.generate(transaction::nextSerial)
                    .limit(40)
                    .boxed()
                    .toList());
            transaction.put(new Setting("name", ""));
        };
        succeed(inOneBatch(List.of(draw, draw, draw)));
        assertThat(drawn).hasSize(120).startsWith(100L).contains(179L, 200L).endsWith(239L);
        assertThatThrownBy(() -> catalog.update(draw.andThen(draw).andThen(draw)))
                .hasMessageContaining("100 serial");

        put(SettingTable.FORMAT.holding(2));
        long[] many = catalog.write(transaction ->
                LongStream.generate(transaction::nextSerial).limit(5000).toArray());
        assertThat(many).isSorted().doesNotHaveDuplicates().startsWith(400_000);
    }

    @Test
    void requestsGoFirstAndEachOfTheirBatchesTakesOneBackgroundWrite() {
        List<String> order = Collections.synchronizedList(new ArrayList<>());
        List<Runnable> callers = new ArrayList<>();
        for (String name : List.of("chore a", "chore b", "chore c", "request a", "request b")) {
            Runnable caller = () -> catalog.update(transaction -> {
                order.add(name + " in " + transaction.sequence());
                transaction.put(new Setting(name, ""));
            });
            callers.add(name.startsWith("chore") ? Background.marked(caller) : caller);
        }
        succeed(queuedTogether(callers));
        assertThat(order)
                .containsExactly("request a in 1", "request b in 1", "chore a in 1", "chore b in 2", "chore c in 2");
    }

    @Test
    void aStepBetweenBatchesSeesItsBatchCommittedAndFailsAlone() {
        List<FutureTask<Void>> writes = queuedTogether(List.of(
                () -> core.bean(CatalogWriter.class).betweenBatches(() -> {
                    throw new IllegalStateException("after " + catalog.outbox().sequence());
                }),
                () -> put(new Setting("name", ""))));
        assertThat(writes.getFirst().exceptionNow()).hasMessage("after 1");
        succeed(writes.subList(1, 2));
    }

    @Test
    void aPageOfASnapshotPaysByTheTable() {
        List<Entry> page = some.group("key", 198);
        assertCalls(10, 3, () -> Entries.load(snapshots, page));
    }

    private Runnable plainPut(String key) {
        StoredObject object = some.object("bucket", key, 9);
        Blob blob = some.blob(object, 1);
        Garbage intent = some.garbage(GarbageCause.INTENT, 1, Garbage.NO_DISK);
        put(intent);
        return hinted(new Prefetch().bucket("bucket").object("bucket", key).garbage(intent.id()), transaction -> {
            assertThat(catalog.buckets().find("bucket")).isPresent();
            assertThat(catalog.garbage().stands(intent)).isTrue();
            catalog.objects().find("bucket", key).ifPresent(old -> end(transaction, old));
            transaction.remove(intent);
            transaction.put(blob);
            transaction.put(object);
        });
    }

    private Runnable delete(String key) {
        return hinted(new Prefetch().bucket("bucket").object("bucket", key), transaction -> {
            assertThat(catalog.buckets().find("bucket")).isPresent();
            StoredObject object = catalog.objects().find("bucket", key).orElseThrow();
            transaction.remove(object);
            end(transaction, object);
        });
    }

    private void end(Transaction transaction, StoredObject object) {
        transaction.remove(new Ending(object.id(), object.bucket(), object.key()));
        if (object.extent() == null) {
            catalog.blobs().partsFrom(object.id(), 0, 100).forEach(transaction::discard);
        }
    }

    private Runnable hinted(Prefetch rows, Consumer<Transaction> work) {
        return () -> catalog.write(rows, transaction -> {
            work.accept(transaction);
            return true;
        });
    }

    private void assertCalls(int onH2, int onPostgres, Runnable writes) {
        List<String> calls = statements.during(writes);
        assertThat(calls).hasSize(ofThisDatabase(onH2, onPostgres));
    }

    private void assertCallsTogether(int onH2, int onPostgres, List<Runnable> callers) {
        // The write that holds the writer up while these queue locks the head, which H2 does in two calls, and commits.
        assertCalls(onH2 + 3, onPostgres + 2, () -> succeed(queuedTogether(callers)));
    }

    private static void succeed(List<FutureTask<Void>> writes) {
        assertThat(writes).map(FutureTask::state).containsOnly(FutureTask.State.SUCCESS);
    }
}
