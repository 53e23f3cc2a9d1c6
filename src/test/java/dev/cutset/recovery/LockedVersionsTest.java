package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.maintenance.BulkDeletions;
import dev.cutset.maintenance.DeletionScope;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Namespace;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.Rules;
import dev.cutset.testing.VersionedBucket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;

/**
 * Every way in which the product removes or rewrites data, tried in turn on every kind of locked version. Merges are in
 * {@link VersionRecoveryTest}, and the root keys' requests in {@code ObjectLockTest}.
 */
class LockedVersionsTest extends OnPackedCluster {
    private record LockedVersion(StoredObject version, VersionLock lock, String text) {
        /** Whether the bypass is sent, which is whenever it must not help. */
        boolean bypass() {
            return lock.isHeld() || lock.retention().mode() == RetentionMode.COMPLIANCE;
        }

        KeyDeletion deletion() {
            return new KeyDeletion(version.key(), version.versionId(), Precondition.NONE, bypass());
        }
    }

    private final List<LockedVersion> locked = new ArrayList<>();
    private VersionedBucket model;

    @TestFactory
    Stream<DynamicTest> nothingDeletesOrShortensALockedVersion() throws IOException {
        lockEveryKind();
        Map<String, Executable> attempts = new LinkedHashMap<>();
        attempts.put(
                "deleting it",
                () -> locked.forEach(one -> assertRefused(() -> core.objects().delete(BUCKET, one.deletion()))));
        attempts.put(
                "deleting many at once",
                () -> assertThat(core.objects()
                                .deleteAll(
                                        BUCKET,
                                        locked.stream()
                                                .map(LockedVersion::deletion)
                                                .toList()))
                        .allMatch(outcome -> outcome.refusal() != null));
        attempts.put("shortening, removing or changing its retention", this::weakenRetentions);
        attempts.put(
                "replacing its metadata",
                () -> locked.forEach(one -> core.objects()
                        .update(
                                BUCKET,
                                one.version.key(),
                                one.version.versionId(),
                                old -> old.withMetadata(Map.of(), old.modified()))));
        attempts.put("importing another null version", this::importOverNullVersions);
        attempts.put(
                "suspending versioning",
                () -> assertThatThrownBy(() -> model.setState(VersioningState.SUSPENDED))
                        .hasMessageContaining("object lock"));
        attempts.put("aborting its upload, or sending a part again", this::reopenUploads);
        attempts.put(
                "deleting the bucket",
                () -> assertThatThrownBy(() -> core.bean(Buckets.class).delete(BUCKET))
                        .hasMessageContaining("still holds"));
        attempts.put("overwriting and deleting its key", this::overwriteAndDeleteKeys);
        attempts.put("lifecycle rules", this::expireEverything);
        attempts.put("emptying the bucket on the dashboard", this::emptyTheBucket);
        attempts.put("a recode", this::recode);
        attempts.put("draining and forgetting a backend", this::drainAndForget);
        attempts.put("a recovery", () -> {
            keepLog();
            recoverFromKeptLog();
        });
        return attempts.entrySet().stream()
                .map(attempt -> DynamicTest.dynamicTest(attempt.getKey(), () -> {
                    attempt.getValue().execute();
                    core.pack();
                    core.settle();
                    for (LockedVersion one : locked) {
                        assertThat(model.lockOf(one.version)).isEqualTo(one.lock);
                        assertThat(model.read(one.version).equals(one.text))
                                .as(one.version.key())
                                .isTrue();
                    }
                }));
    }

    @Test
    void shardsThatAnOlderCatalogDoesNotKnowCannotBeDeletedWhileTheirVersionsAreLocked() throws IOException {
        model = new VersionedBucket(core, BUCKET);
        model.enableLock(new DefaultRetention(RetentionMode.COMPLIANCE, 2, 0));
        List<StoredObject> versions = List.of(
                model.putLarge("whole"),
                model.putInParts("parts"),
                model.group("packed", "other").getFirst());
        List<Blob> lost = blobs();
        core.catalog().update(transaction -> {
            core.catalog().objects().after(BUCKET, "", 9).forEach(transaction::remove);
            packs().forEach(live -> transaction.remove(live.pack()));
            lost.forEach(transaction::remove);
        });
        core.scrub();
        UnclaimedShards unclaimed = core.bean(UnclaimedShards.class);

        assertThat(lost)
                .hasSize(5)
                .allSatisfy(blob ->
                        assertThatThrownBy(() -> unclaimed.delete(blob.id())).hasMessageContaining("locked version"));
        for (Blob blob : lost) {
            if (!blob.owner().equals(versions.getFirst().id())) {
                unclaimed.adopt(blob.id());
            }
        }
        assertThat(model.listed()).hasSize(5).allSatisfy(model::assertLocked);

        core.clock.advance(Duration.ofDays(2));
        assertThat(unclaimed.delete(unclaimed.list().getFirst().blob())).isEqualTo(6);
        core.settle();
        assertHealed();
    }

    @Test
    void aStrayShardOfALockedVersionCanBeDeletedUnlessItWouldSaveIt() throws IOException {
        model = new VersionedBucket(core, BUCKET);
        model.enableLock(new DefaultRetention(RetentionMode.COMPLIANCE, 2, 0));
        model.putLarge("key");
        Blob blob = blobs().getFirst();
        UnclaimedShards unclaimed = core.bean(UnclaimedShards.class);
        copyFirstShard(blob, 1);
        core.scrub();
        assertThat(unclaimed.delete(blob.id())).isEqualTo(1);

        copyFirstShard(blob, 2);
        for (int index = 0; index < 3; index++) {
            Files.delete(core.fileOf(blob, index));
        }
        core.scrub();

        assertThatThrownBy(() -> unclaimed.delete(blob.id())).hasMessageContaining("locked version");
        unclaimed.adopt(blob.id());
        settleLater();
        model.assertAsExpected();
    }

    private void copyFirstShard(Blob blob, int edition) throws IOException {
        int spare = core.catalog().disks().all().stream()
                .map(Disk::number)
                .filter(disk -> blob.slots().stream().noneMatch(slot -> slot.disk() == disk))
                .findFirst()
                .orElseThrow();
        Path copy = core.fileOf(blob.withSlots(List.of(new Slot(0, spare, edition, false))), 0);
        Files.createDirectories(copy.getParent());
        Files.copy(core.fileOf(blob, 0), copy);
    }

    /** Each lock is on a null version, and on a packed, a large and a multipart one above it. */
    private void lockEveryKind() throws IOException {
        model = new VersionedBucket(core, BUCKET);
        Map<String, VersionLock> locks = new TreeMap<>(Map.of(
                "compliance", model.retained(RetentionMode.COMPLIANCE, 100),
                "governance", model.retained(RetentionMode.GOVERNANCE, 100),
                "hold", VersionLock.NONE.withLegalHold(true)));
        for (String key : locks.keySet()) {
            model.put(key);
        }
        model.enableLock(null);
        model.group(locks.keySet().toArray(String[]::new));
        for (String key : locks.keySet()) {
            model.putLarge(key);
            model.putInParts(key);
        }
        for (StoredObject version : model.listed()) {
            model.lock(version, locks.get(version.key()));
            locked.add(new LockedVersion(version, locks.get(version.key()), model.read(version)));
        }
        assertThat(locked).hasSize(12);
    }

    private void weakenRetentions() {
        for (LockedVersion one : locked) {
            Retention has = one.lock.retention();
            if (has != null) {
                RetentionMode other =
                        has.mode() == RetentionMode.COMPLIANCE ? RetentionMode.GOVERNANCE : RetentionMode.COMPLIANCE;
                Stream.of(
                                new Retention(has.mode(), has.until().minusMillis(1)),
                                new Retention(other, has.until()),
                                null)
                        .forEach(weaker -> assertRefused(() -> core.objects()
                                .relock(
                                        BUCKET,
                                        one.version.key(),
                                        one.version.versionId(),
                                        lock -> lock.withRetention(weaker),
                                        one.bypass())));
            }
        }
    }

    private void importOverNullVersions() {
        Namespace namespace = core.bean(Namespace.class);
        for (String key : lockedKeys()) {
            StoredObject marker =
                    StoredObject.marker(BUCKET, key, new UUID(1, 2), VersionId.NULL, core.clock.instant());
            assertRefused(() ->
                    core.catalog().write(transaction -> namespace.putImported(transaction, marker, Precondition.NONE)));
        }
    }

    private void reopenUploads() {
        for (LockedVersion one : locked) {
            Upload upload = new Upload(one.version.id(), BUCKET, one.version.key(), one.version.modified(), Map.of());
            if (one.version.parts() > 0) {
                assertRefusedAs(
                        StoreProblem.NO_SUCH_UPLOAD,
                        () -> core.bean(Uploads.class).abort(upload));
                assertRefusedAs(StoreProblem.NO_SUCH_UPLOAD, () -> core.putPart(upload, 1, fresh()));
            }
        }
    }

    private void overwriteAndDeleteKeys() throws IOException {
        for (String key : lockedKeys()) {
            model.put(key);
            model.mark(key);
            model.put(key);
        }
    }

    private void expireEverything() throws IOException {
        core.bean(Lifecycles.class)
                .set(BUCKET, List.of(Rules.expire(Rules.ALL, 1), Rules.noncurrent(Rules.ALL, 1, null)), null);
        for (int pass = 0; pass < 3; pass++) {
            core.clock.advance(Duration.ofDays(10));
            core.settle();
        }
        assertThat(model.listed()).filteredOn(version -> !version.isMarker()).hasSameSizeAs(locked);
        core.bean(Lifecycles.class).remove(BUCKET);
    }

    private void emptyTheBucket() throws IOException {
        overwriteAndDeleteKeys();
        core.bean(BulkDeletions.class)
                .start(
                        BUCKET,
                        new DeletionScope(
                                List.of(""), true, core.catalog().outbox().sequence(), null));
        core.settle();
        assertThat(model.listed()).filteredOn(version -> !version.isMarker()).hasSameSizeAs(locked);
        assertThat(core.catalog().objects().after(BUCKET, "", 9))
                .as("what was deleted stays hidden")
                .isEmpty();
    }

    private void recode() throws IOException {
        core.bucket(BUCKET, "reed-solomon(5,3,3,1)");
        core.bean(Recodes.class).start(BUCKET);
        core.settle();
        assertThat(blobs()).allMatch(blob -> blob.code().n() == 5);
    }

    private void drainAndForget() throws IOException {
        BackendMembership backends = core.bean(BackendMembership.class);
        backends.add("new", "file:" + core.dataDir.resolve("backends/new"), "new");
        core.settle();
        assertThat(filesOn("new")).as("rebalanced").isNotEmpty();
        assertThatThrownBy(() -> backends.forget("new")).hasMessageContaining("still holds shards");
        orders().drain("new");
        settleLater();
        backends.forget("new");
    }

    private List<String> lockedKeys() {
        return locked.stream().map(one -> one.version.key()).distinct().toList();
    }

    private static void assertRefused(ThrowingCallable attempt) {
        assertRefusedAs(StoreProblem.LOCKED, attempt);
    }

    private static void assertRefusedAs(StoreProblem problem, ThrowingCallable attempt) {
        assertThatThrownBy(attempt)
                .isInstanceOfSatisfying(
                        StoreException.class,
                        refusal -> assertThat(refusal.kind()).isEqualTo(problem));
    }
}
