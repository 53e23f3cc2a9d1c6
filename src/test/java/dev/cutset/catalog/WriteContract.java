package dev.cutset.catalog;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the writer and the snapshots promise, on either database. */
abstract class WriteContract extends QueryContract {
    static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final List<String> BUCKETS = List.of("a-z", "a.b", "aaa");

    @Test
    void aRefusedWriteChangesNothingAndTheRestOfItsBatchCommitsAsOne() {
        List<FutureTask<Void>> writes = inOneBatch(List.of(
                transaction -> transaction.put(new Setting("first", "1")),
                transaction -> {
                    transaction.put(new Setting("refused", "2"));
                    throw new IllegalStateException("no");
                },
                transaction -> transaction.put(new Setting(
                        "saw", catalog.settings().find("first").orElseThrow().content()))));

        assertThat(writes.get(1).exceptionNow()).hasMessage("no");
        assertThat(catalog.settings().startingWith(""))
                .containsExactly(new Setting("first", "1"), new Setting("saw", "1"));
        assertThat(catalog.outbox().sequence()).isEqualTo(1);
    }

    @Test
    void aWriteThatTheDatabaseRejectsFailsAlone() {
        List<FutureTask<Void>> writes = inOneBatch(List.of(
                transaction -> transaction.put(new Setting("before", "1")),
                transaction -> {
                    transaction.put(some.object("bucket", "key", 1));
                    transaction.put(new Setting("rejected", null));
                },
                transaction -> transaction.put(new Setting(
                        "then", catalog.settings().find("before").orElseThrow().content()))));

        assertThat(writes.get(1).exceptionNow()).isInstanceOf(CatalogException.class);
        assertThat(catalog.settings().startingWith("")).map(Setting::name).containsExactly("before", "then");
        assertThat(catalog.objects().totalUsage()).isEqualTo(new BucketUsage(0, 0));
    }

    @Test
    void anEntryCanBeRemovedAndPutAgainWithinOneBatch() throws IOException {
        List<Entry> entries = some.oneOfEachKind();
        Consumer<Transaction> put = transaction -> entries.forEach(transaction::put);
        Consumer<Transaction> remove = transaction -> entries.forEach(transaction::remove);
        Consumer<Transaction> seeNone = _ -> {
            if (catalog.objects().find("bucket", Entries.AWKWARD).isPresent()) {
                throw new IllegalStateException("A removed object was found");
            }
        };
        List<List<Consumer<Transaction>>> batches = List.of(
                List.of(put, remove, put),
                List.of(remove, seeNone, put),
                List.of(remove.andThen(remove).andThen(put).andThen(put)),
                List.of(remove, put, remove, put));
        for (List<Consumer<Transaction>> batch : batches) {
            assertThat(inOneBatch(batch)).map(FutureTask::state).containsOnly(FutureTask.State.SUCCESS);
            assertThat(Entries.dump(snapshots, ChangeReach.DATABASE)).isEqualTo(entries);
            assertDerivedRowsMatchARecount();
        }
    }

    @Test
    void onlyChangesThatOutlastACrashGetANumberAndSecretsStayOutOfTheOutbox() {
        put(some.lease(some.id(), Lease.LeasePurpose.JOB, 1));
        assertThat(catalog.outbox().sequence()).isZero();

        List<Entry> entries = some.oneOfEachKind();
        put(entries);
        put(new Setting("second", ""));
        List<ChangeBatch> batches = catalog.outbox().after(0, 9);
        assertThat(batches).map(ChangeBatch::sequence).containsExactly(1L, 2L);
        assertThat(EntryJson.decode(batches.getFirst().changes()))
                .map(EntryChange::entry)
                .isEqualTo(entries.stream()
                        .filter(entry -> EntryKind.of(entry).reach == ChangeReach.BACKENDS)
                        .toList());

        catalog.trimOutbox(1);
        assertThat(catalog.outbox().trimmedThrough()).isEqualTo(1);
        assertThat(catalog.outbox().after(0, 9)).map(ChangeBatch::sequence).containsExactly(2L);
    }

    @Test
    void aWriteCannotStartAnother() {
        assertThatThrownBy(() -> catalog.update(_ -> put(new Setting("inner", ""))))
                .hasMessage("A catalog write cannot start another");
    }

    @Test
    void spreadsAndUsageEqualARecountAfterConcurrentWrites() throws IOException {
        IntStream.range(0, 4)
                .mapToObj(seed -> CompletableFuture.runAsync(
                        () -> IntStream.range(0, 30).forEach(i -> catalog.update(randomChange(seed * 100 + i, 12))),
                        work -> Thread.ofPlatform().start(work)))
                .toList()
                .forEach(CompletableFuture::join);
        assertThat(catalog.spreads().all()).hasSizeGreaterThan(2);
        assertDerivedRowsMatchARecount();
    }

    @Test
    void aSnapshotTakenAmidWritesIsWholeOnceTheirBatchesAreReplayed() throws IOException {
        List<Entry> entries = new ArrayList<>();
        for (int i = 0; i < 450; i++) {
            StoredObject object = some.object(BUCKETS.get(i % 3), "key" + i / 3, i);
            entries.addAll(List.of(object, some.blob(object, 1)));
        }
        put(entries);
        long from = catalog.outbox().sequence();
        List<byte[]> pages = new ArrayList<>();
        snapshots.dump(ChangeReach.BACKENDS, page -> {
            pages.add(page);
            IntStream.range(0, 8).forEach(i -> catalog.update(randomChange(pages.size() * 100 + i, 170)));
        });
        List<ChangeBatch> batches = catalog.outbox().after(0, 1000);
        List<Entry> expected = Entries.dump(snapshots, ChangeReach.BACKENDS);

        snapshots.clear(ChangeReach.DATABASE);
        pages.forEach(snapshots::load);
        snapshots.finishLoad(from);
        assertThat(Entries.dump(snapshots, ChangeReach.BACKENDS)).isNotEqualTo(expected);
        assertThatThrownBy(() -> snapshots.replay(batches.subList(2, 3))).hasMessageContaining("does not follow");
        snapshots.replay(batches);

        assertThat(Entries.dump(snapshots, ChangeReach.BACKENDS)).isEqualTo(expected);
        assertThat(catalog.outbox().sequence()).isEqualTo(batches.getLast().sequence());
        assertDerivedRowsMatchARecount();
    }

    /** Writes, overwrites, deletes or damages one of so many keys. */
    private Consumer<Transaction> randomChange(long seed, int keys) {
        return transaction -> {
            SplittableRandom random = new SplittableRandom(seed);
            Entries fresh = new Entries(1000 + seed);
            StoredObject object =
                    fresh.object(BUCKETS.get(random.nextInt(3)), "key" + random.nextInt(keys), random.nextInt(1 << 24));
            int action = random.nextInt(4);
            catalog.objects().find(object.bucket(), object.key()).ifPresent(old -> {
                Blob blob = catalog.blobs().ownedBy(old.id()).getFirst();
                if (action == 0) {
                    transaction.put(
                            blob.withSlots(List.of(blob.slots().getFirst().withDamage(true))));
                } else {
                    transaction.remove(old);
                    transaction.discard(blob);
                }
            });
            if (action > 1) {
                transaction.put(object);
                transaction.put(fresh.blob(object, 1 + random.nextInt(8)));
            }
        };
    }

    void assertDerivedRowsMatchARecount() throws IOException {
        List<Entry> entries = Entries.dump(snapshots, ChangeReach.BACKENDS);
        List<StoredObject> past = ofType(entries, VersionEntry.class).stream()
                .map(VersionEntry::object)
                .toList();
        List<StoredObject> objects = Stream.concat(ofType(entries, StoredObject.class).stream(), past.stream())
                .toList();
        assertThat(catalog.objects().totalUsage()).isEqualTo(usageOf(objects, past));
        objects.stream()
                .collect(groupingBy(StoredObject::bucket))
                .forEach((bucket, held) ->
                        assertThat(catalog.objects().usage(bucket)).isEqualTo(usageOf(held, past)));

        objects.stream()
                .filter(object -> object.extent() != null)
                .collect(groupingBy(StoredObject::contentOwner))
                .forEach((pack, members) ->
                        assertThat(catalog.packs().liveMembers(pack)).isEqualTo(members.size()));

        Map<List<List<Integer>>, List<Blob>> byDisks = ofType(entries, Blob.class).stream()
                .collect(groupingBy(blob -> List.of(disks(blob, false), disks(blob, true))));
        assertThat(catalog.spreads().all()).hasSize(byDisks.size()).allSatisfy(spread -> {
            List<Blob> blobs = byDisks.get(List.of(spread.good(), spread.damaged()));
            assertThat(catalog.blobs().inSpread(spread.id(), null, 1000)).isEqualTo(blobs);
            assertThat(spread.blobs()).isEqualTo(blobs.size());
            assertThat(spread.shardBytes())
                    .isEqualTo(blobs.stream()
                            .mapToLong(blob -> blob.geometry().shardBytes())
                            .sum());
        });
    }

    private static <E> List<E> ofType(List<Entry> entries, Class<E> type) {
        return entries.stream().filter(type::isInstance).map(type::cast).toList();
    }

    private static BucketUsage usageOf(List<StoredObject> versions, List<StoredObject> past) {
        LongSummaryStatistics all = versions.stream()
                .filter(version -> !version.isMarker())
                .mapToLong(StoredObject::size)
                .summaryStatistics();
        LongSummaryStatistics noncurrent = versions.stream()
                .filter(version -> !version.isMarker() && past.contains(version))
                .mapToLong(StoredObject::size)
                .summaryStatistics();
        return new BucketUsage(
                all.getCount(),
                all.getSum(),
                noncurrent.getCount(),
                noncurrent.getSum(),
                versions.size() - all.getCount());
    }

    private static List<Integer> disks(Blob blob, boolean damaged) {
        return blob.slots().stream()
                .filter(slot -> slot.damaged() == damaged)
                .map(Slot::disk)
                .sorted()
                .toList();
    }

    /** Holds the writer up until all these writes wait in this order, and returns them once they have ended. */
    List<FutureTask<Void>> inOneBatch(List<Consumer<Transaction>> works) {
        return queuedTogether(
                works.stream().<Runnable>map(work -> () -> catalog.update(work)).toList());
    }

    /** Likewise for callers that each make one write. */
    List<FutureTask<Void>> queuedTogether(List<Runnable> callers) {
        CompletableFuture<Void> held = new CompletableFuture<>();
        CompletableFuture<Void> released = new CompletableFuture<>();
        Thread.ofPlatform()
                .start(() -> catalog.update(_ -> {
                    held.complete(null);
                    released.join();
                }));
        held.join();
        List<FutureTask<Void>> writes = new ArrayList<>();
        for (Runnable write : callers) {
            writes.add(new FutureTask<>(write, null));
            Thread caller = Thread.ofPlatform().start(writes.getLast());
            await().atMost(PATIENCE)
                    .pollInterval(Duration.ofMillis(2))
                    .until(() -> caller.getState() == Thread.State.TIMED_WAITING);
        }
        released.complete(null);
        await().atMost(PATIENCE).until(() -> writes.stream().allMatch(FutureTask::isDone));
        return writes;
    }
}
