package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.chore.Pace;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Namespace;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.PutCommits;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.Repacker;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.repair.RepairSteps;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The catalog is lost straight after an answer. No chore has run since the change, so the log has only what it waited for. */
class AcknowledgedChangesTest extends OnPackedCluster {
    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, "cutset.recover=true", "cutset.log.max-wait=2m");
    }

    @BeforeEach
    @Override
    protected void empty() throws IOException {
        core.startOver();
        stored.clear();
        core.settle();
        core.bucket(BUCKET, DisasterSite.CODE);
    }

    enum LastChange {
        CREATE_UPLOAD,
        COMPLETE,
        COMPLETE_AGAIN,
        ABORT,
        ABORT_AGAIN,
        REPLACE_PART,
        DELETE,
        DELETE_AGAIN,
        DELETE_SEVERAL,
        TAG,
        CREATE_BUCKET,
        CREATE_BUCKET_AGAIN,
        CHANGE_CODE,
        DELETE_BUCKET,
        DELETE_BUCKET_AGAIN
    }

    /** Those named AGAIN repeat a request that was committed, and has had no answer. */
    @ParameterizedTest
    @EnumSource
    void itIsThereWithOnlyOneCopyOfTheLogLeft(LastChange change) throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Buckets buckets = core.bean(Buckets.class);
        Namespace namespace = core.bean(Namespace.class);
        core.bucket("other", DisasterSite.CODE);
        OpenUpload open = upload("multipart", 3);
        group("a", "b");
        plain("c");
        switch (change) {
            case CREATE_UPLOAD -> upload("another", 1);
            case COMPLETE -> complete(open);
            case COMPLETE_AGAIN -> {
                stored.put("multipart", open.bytes());
                completeUnanswered(open.upload());
                assertThat(uploads.completed(
                                BUCKET, "multipart", open.upload().id().toString()))
                        .isPresent();
            }
            case ABORT -> uploads.abort(open.upload());
            case ABORT_AGAIN -> {
                core.catalog().update(transaction -> namespace.abort(transaction, open.upload()));
                assertThatThrownBy(() -> uploads.requireToAbort(
                                BUCKET, "multipart", open.upload().id().toString()))
                        .isInstanceOf(StoreException.class);
            }
            case DELETE_BUCKET_AGAIN -> {
                core.catalog().update(transaction -> transaction.remove(buckets.require("other")));
                assertThatThrownBy(() -> buckets.delete("other")).isInstanceOf(StoreException.class);
            }
            case REPLACE_PART -> core.putPart(open.upload(), 2, fresh());
            case DELETE -> delete("a");
            case DELETE_AGAIN -> {
                stored.remove("c");
                core.catalog()
                        .update(transaction ->
                                namespace.remove(transaction, core.objects().require(BUCKET, "c")));
                assertThat(core.objects().delete(BUCKET, "c", Precondition.NONE))
                        .isFalse();
            }
            case DELETE_SEVERAL -> {
                stored.keySet().removeAll(List.of("b", "c"));
                core.objects()
                        .deleteAll(
                                BUCKET,
                                Stream.of("b", "c")
                                        .map(key -> new KeyDeletion(key, Precondition.NONE))
                                        .toList());
            }
            case TAG ->
                core.objects()
                        .update(BUCKET, "c", old -> old.withMetadata(Map.of("x-amz-tagging", "a=b"), old.modified()));
            case CREATE_BUCKET -> buckets.create("newer");
            case CREATE_BUCKET_AGAIN -> {
                core.catalog()
                        .update(transaction -> transaction.put(
                                new Bucket("newer", transaction.now(), CodeSpec.parse(DisasterSite.CODE), null)));
                assertThatThrownBy(() -> buckets.create("newer")).hasMessageContaining("exists already");
            }
            case CHANGE_CODE -> core.bucket("other", "diagonal(6,4,5,1)");
            case DELETE_BUCKET -> buckets.delete("other");
        }
        List<Object> before = state();

        keepLogAsItIs();
        try (Stream<Path> copies = Files.list(shelf())) {
            for (Path copy : copies.sorted().skip(1).toList()) {
                Disks.wipe(copy);
            }
        }
        recoverFromKeptLog();

        assertThat(state()).isEqualTo(before);
        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void writesOfNewBytesDoNotWaitForTheLog() throws IOException {
        Upload upload = upload("multipart", 0).upload();
        AtomicInteger calls = new AtomicInteger();
        DisasterSite.BACKENDS.forEach(name ->
                core.backend(name).inject(call -> calls.addAndGet(call == GuardedCall.LOG ? 1 : 0)));

        store("empty", 0);
        store("large", 200_000);
        store("large", 200_001);
        group("a", "b");
        group("a", "c");
        Blob part = core.putPart(upload, 1, fresh());
        try (ObjectReader source = core.objects().open(BUCKET, "large")) {
            stored.put("copy", stored.get("large"));
            core.objects().put(BUCKET, "copy", 200_001, source.read(0, 200_001), Map.of("a", "b"));
        }

        assertThat(calls).hasValue(0);
        loseCatalog();
        assertHoldsExactlyWhatIsStored();
        assertThat(core.objects().require(BUCKET, "copy").metadata()).containsEntry("a", "b");
        assertThat(core.catalog().blobs().ownedBy(upload.id())).containsExactly(part);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theLaterWriteWinsWhateverTheClocksSay(boolean anyLogIsLeft) throws IOException {
        for (int round = 0; round < 4; round++) {
            core.clock.advance(Duration.ofHours(-1));
            plain("plain");
            group("grouped", round % 2 == 0 ? "first grouped" : "first plain");
            core.clock.advance(Duration.ofSeconds(-2));
            plain(round % 2 == 0 ? "first plain" : "first grouped");
        }

        if (anyLogIsLeft) {
            loseCatalog();

        } else {
            core.startOver(this::wipeLog);
        }

        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void aRecodedGroupDoesNotPassForALaterWrite() throws IOException {
        group("overwritten", "kept");
        core.clock.advance(Duration.ofSeconds(1));
        plain("overwritten");
        core.bucket(BUCKET, "reed-solomon(5,3,3,1)");
        assertThat(new RepairSteps(core)
                        .rewrite(
                                core.blob(BUCKET, "kept"),
                                core.bean(Buckets.class).require(BUCKET),
                                Pace.UNLIMITED))
                .isTrue();
        core.settleWithout(Repacker.class);

        core.startOver(this::wipeLog);

        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void aWriteThatBeganFirstAndCommittedLastWins() throws IOException {
        byte[] slow = fresh();
        try (PendingBlob pending = core.beginPut(BUCKET, "key", new UUID(1, 1), slow, core.clock.instant())) {
            core.clock.advance(Duration.ofSeconds(1));
            plain("key");
            core.bean(PutCommits.class)
                    .commit(
                            pending,
                            core.bean(Buckets.class).require(BUCKET),
                            null,
                            List.of(StoredObject.of(pending.blob().label(), slow.length)),
                            Precondition.NONE);
            stored.put("key", slow);
        }

        loseCatalog();

        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void aWriteOutlastsTheNullMarkerThatOvertookIt() throws IOException {
        Bucket bucket = core.bean(Buckets.class).set(BUCKET, BucketVersioning.STATE, VersioningState.SUSPENDED);
        byte[] slow = fresh();
        try (PendingBlob pending =
                core.bean(BlobStore.class).receive(bucket.code(), slow.length, new ByteArrayInputStream(slow))) {
            BlobLabel label = BucketVersioning.of(bucket)
                    .newLabel(new BlobLabel(
                            new UUID(1, 1), 0, BUCKET, "key", core.clock.instant(), pending.md5Hex(), Map.of()));
            pending.makeDurable(label);
            core.objects().delete(BUCKET, "key", Precondition.NONE);
            core.bean(PutCommits.class)
                    .commit(pending, bucket, null, List.of(StoredObject.of(label, slow.length)), Precondition.NONE);
            stored.put("key", slow);
        }

        loseCatalog();

        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void whereNoBackendTakesTheLogChangesGoOnAndTheStatusSaysSo() throws IOException {
        plain("key");
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.LOG)));

        delete("key");

        assertThat(core.bean(CatalogLog.class).status().problem()).contains("No backend takes", "would be lost");
    }

    @Test
    void hugeDeletesAreAFewRowsForEachObjectOrUpload() throws IOException {
        Namespace namespace = core.bean(Namespace.class);
        StoredObject object = complete(upload("model", 1));
        Blob model = core.blob(BUCKET, "model");
        List<KeyDeletion> keys = new ArrayList<>(List.of(new KeyDeletion("model", Precondition.NONE)));
        for (int i = 0; i < 10; i++) {
            Upload open = core.bean(Uploads.class).create(BUCKET, "open " + i, Map.of());
            StoredObject large = new StoredObject(
                    BUCKET, "large " + i, new UUID(2, i), 20_000, object.etag(), object.modified(), 100, Map.of());
            core.catalog().update(transaction -> {
                namespace.put(transaction, large, Precondition.NONE);
                for (int part = 1; part <= 100; part++) {
                    transaction.put(partLike(model, large.id(), large.key(), part));
                    transaction.put(partLike(model, open.id(), open.key(), part));
                }
            });
            keys.add(new KeyDeletion(large.key(), Precondition.NONE));
        }
        ship();
        long before = core.catalog().outbox().sequence();

        assertThat(core.objects().deleteAll(BUCKET, keys)).allMatch(outcome -> outcome.refusal() == null);
        core.bean(Buckets.class).delete(BUCKET);

        assertThat(rowsOfBatchesAfter(before))
                .hasSize(2)
                .allSatisfy(rows -> assertThat(rows).isBetween(20, 25));
        before = core.catalog().outbox().sequence();
        while (chore("EndedBlobs").step()) {
            assertThat(rowsOfBatchesAfter(before).getLast()).isLessThan(500);
        }
        assertThat(blobs()).isEmpty();
    }

    private List<Integer> rowsOfBatchesAfter(long sequence) {
        return core.catalog().outbox().after(sequence, 100).stream()
                .map(batch -> EntryJson.decode(batch.changes()).size())
                .toList();
    }

    /** A row without shards of its own, which is enough here and costs far less. */
    private static Blob partLike(Blob model, UUID owner, String key, int part) {
        BlobLabel label = new BlobLabel(
                owner, part, BUCKET, key, model.label().written(), model.label().etag(), Map.of());
        UUID id = UUID.nameUUIDFromBytes((owner + " " + part).getBytes(StandardCharsets.UTF_8));
        return Blob.of(new Footer(id, 0, model.geometry(), model.checksums(), 0, label), model.small(), model.slots());
    }

    private void completeUnanswered(Upload upload) {
        List<Blob> parts = core.catalog().blobs().ownedBy(upload.id()).stream()
                .map(part -> part.atOffset((part.part() - 1) * part.size()))
                .toList();
        StoredObject object = new StoredObject(
                BUCKET,
                upload.key(),
                upload.id(),
                3 * parts.getFirst().size(),
                "etag-3",
                core.clock.instant(),
                3,
                Map.of());
        core.catalog()
                .update(transaction ->
                        core.bean(Namespace.class).complete(transaction, upload, object, parts, Precondition.NONE));
    }

    private List<Object> state() {
        List<Object> state = new ArrayList<>(core.catalog().buckets().all());
        core.catalog().objects().after(BUCKET, "", 100).forEach(object -> state.add(object.committedAt(0)));
        for (Upload upload : core.catalog().uploads().from(BUCKET, new byte[0], 100)) {
            state.add(upload);
            state.addAll(core.catalog().blobs().ownedBy(upload.id()));
        }
        return state;
    }

    private void loseCatalog() throws IOException {
        keepLogAsItIs();
        recoverFromKeptLog();
    }
}
