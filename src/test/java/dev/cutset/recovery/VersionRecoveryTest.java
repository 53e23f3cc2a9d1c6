package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.chore.Pace;
import dev.cutset.maintenance.recode.BlobRewrites;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.BucketTags;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.object.pack.Repacker;
import dev.cutset.testing.VersionedBucket;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Versions keep their order and their locks through the loss of the catalog, and through a merge. */
class VersionRecoveryTest extends OnPartedHistories {
    private static final VersionLock HELD = VersionLock.NONE.withLegalHold(true);

    private VersionedBucket model;

    @BeforeEach
    void begin() {
        model = new VersionedBucket(core, BUCKET);
    }

    @Test
    void theLogAndTheFootersAfterItGiveEveryVersionBack() throws IOException {
        model.put("key");
        model.enableLock(new DefaultRetention(RetentionMode.GOVERNANCE, 1, 0));
        model.putInParts("key");
        model.remove(model.group("key", "other").getFirst());
        StoredObject held = model.put("key");
        model.lock(held, HELD);
        model.mark("key");
        model.mark("other");
        keepLog();
        StoredObject byDefault = model.group("key", "new").getFirst();
        writeManyWithTheClockRunningBack();
        core.pack();
        StoredObject own = model.put("key", 1, model.retained(RetentionMode.COMPLIANCE, 9));
        writeManyWithTheClockRunningBack();

        recoverFromKeptLog();

        List.of(held, byDefault, own).forEach(model::assertLocked);
        assertThat(model.lockOf(own)).isEqualTo(VersionLock.of(own));
        model.put("key");
        model.assertLasting();
        assertHealed();
    }

    @Test
    void ofTheNullVersionsAfterTheLogOnlyTheLastIsKept() throws IOException {
        model.put("key");
        model.setState(VersioningState.ENABLED);
        model.put("key");
        model.setState(VersioningState.SUSPENDED);
        model.mark("other");
        keepLog();
        writeManyWithTheClockRunningBack();

        recoverFromKeptLog();

        model.assertLasting();
        assertHealed();
    }

    @Test
    void aWriteFromBeforeVersioningThatWasNeverCommittedReplacesNothing() throws IOException {
        StoredObject acknowledged = model.put("key");
        try (PendingBlob _ = core.beginPut(BUCKET, "key", new UUID(1, 2), fresh(), core.clock.instant())) {
            model.setState(VersioningState.ENABLED);
            keepLog();
            recoverFromKeptLog();

            assertThat(model.listed()).map(StoredObject::id).containsExactly(new UUID(1, 2), acknowledged.id());
        }
    }

    @Test
    void withoutAnyLogFootersAndPacksTellTheOrderTheLocksAndThatTheBucketHadThem() throws IOException {
        model.put("key");
        model.enableLock(new DefaultRetention(RetentionMode.COMPLIANCE, 1, 0));
        StoredObject recoded = model.putLarge("key");
        model.group("key", "other");
        core.pack();
        model.putLarge("key");
        core.bucket(BUCKET, "diagonal(6,4,5,1)");
        core.bean(BlobRewrites.class)
                .rewrite(
                        core.catalog().blobs().ownedBy(recoded.id()).getFirst().id(),
                        core.bean(Buckets.class).require(BUCKET),
                        Pace.UNLIMITED);
        core.settle();
        writeManyWithTheClockRunningBack();

        core.startOver(this::wipeLog);

        model.assertLocked(recoded);
        assertThat(BucketVersioning.of(core.bean(Buckets.class).require(BUCKET)).lock())
                .isNotNull();
        model.put("key");
        model.assertLasting();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void aMergeKeepsTheVersionsAndTheDeletesOfBothSidesInOrder(TheirLog log) throws IOException {
        model.put("key");
        model.setState(VersioningState.ENABLED);
        StoredObject theyDelete = model.group("key", "other").getFirst();
        StoredObject weDelete = model.put("key");
        model.put("they undelete");
        model.put("we undelete");
        StoredObject theirUndo = model.mark("they undelete");
        StoredObject ourUndo = model.mark("we undelete");
        backUp();
        model.putLarge("key");
        model.group("key", "theirs");
        model.mark("key");
        model.put("key");
        model.put("key");
        model.mark("other");
        model.remove(theyDelete, theirUndo, model.put("key"));
        core.pack();
        part(log, false);
        model.remove(weDelete, ourUndo);
        model.put("key");
        model.mark("theirs");

        merge();

        model.put("key");
        model.assertLasting();
    }

    @Test
    void theirLaterVersionsGoOnTopWhateverNumbersOursHave() throws IOException {
        model.setState(VersioningState.ENABLED);
        StoredObject shared = model.put("key");
        backUp();
        core.clock.advance(Duration.ofHours(1));
        List<StoredObject> theirs = List.of(model.put("key"), model.mark("key"), model.put("key"));
        part(TheirLog.CHANGES, false);
        core.clock.advance(Duration.ofMinutes(-30));
        for (int i = 0; i < 20; i++) {
            model.mark("filler");
        }
        StoredObject ours = model.put("key");
        core.clock.advance(Duration.ofHours(1));

        merge();

        assertThat(core.catalog().versions().ofKey(BUCKET, "key", Long.MAX_VALUE, 9))
                .map(StoredObject::id)
                .containsExactly(
                        theirs.get(2).id(), theirs.get(1).id(), theirs.get(0).id(), ours.id(), shared.id());
        assertThat(core.objects().require(BUCKET, "key").id())
                .isEqualTo(theirs.getLast().id());
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void aMergeNeitherDeletesALockedVersionNorWeakensALock(TheirLog log) throws IOException {
        model.enableLock(null);
        StoredObject weLock = model.putLarge("they delete, we lock");
        List<StoredObject> theyLock = List.of(
                model.putLarge("we delete, they lock"),
                model.putInParts("we delete, they lock"),
                model.group("we delete, they lock", "other").getLast());
        StoredObject both = model.put("both lock");
        StoredObject lifted = model.put("they lift", 1, HELD);
        backUp();
        VersionLock compliant = model.retained(RetentionMode.COMPLIANCE, 10);
        VersionLock longer = model.retained(RetentionMode.GOVERNANCE, 20);
        model.removeUnnoted(weLock);
        theyLock.forEach(version -> model.lock(version, compliant));
        model.lock(both, compliant.withLegalHold(true));
        model.lock(lifted, VersionLock.NONE.withLegalHold(false));
        if (log == TheirLog.SNAPSHOT) {
            core.clock.advance(Duration.ofDays(2));
        }
        keepLog(log);
        restore(() -> {});
        model.lock(weLock, HELD);
        theyLock.forEach(model::removeUnnoted);
        model.lock(both, longer);

        returnLog();
        chore("LogMerger").step();

        List.of(weLock, both, lifted).forEach(model::assertLocked);
        theyLock.forEach(model::assertLocked);
        assertThat(model.lockOf(both))
                .isEqualTo(new VersionLock(
                        new Retention(
                                RetentionMode.COMPLIANCE, longer.retention().until()),
                        true));
        model.assertLasting();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void aVersionThatTheyLockedOutlastsOurOverwriteInABucketThatWeThoughtUnversioned(TheirLog log) throws IOException {
        StoredObject first = model.putLarge("key");
        backUp();
        model.enableLock(new DefaultRetention(RetentionMode.GOVERNANCE, 3, 0));
        model.lock(first, model.retained(RetentionMode.COMPLIANCE, 10));
        part(log, false);
        StoredObject ours = core.put(BUCKET, "key", fresh());

        returnLog();
        chore("LogMerger").step();
        core.settle();

        assertThat(model.listed()).map(StoredObject::id).containsExactly(ours.id(), first.id());
        model.assertLocked(model.listed().getLast());
        model.assertLocked(model.put("new"));
        assertHealed();
    }

    @Test
    void withoutAnyLogTheMembersOfARecodedGroupKeepTheirPlaces() throws IOException {
        model.setState(VersioningState.ENABLED);
        model.put("key");
        UUID group = model.group("key", "other").getFirst().contentOwner();
        model.put("key");
        for (int recode = 0; recode < 2; recode++) {
            UUID blob = core.catalog().blobs().ownedBy(group).getFirst().id();
            assertThat(core.bean(BlobRewrites.class)
                            .rewrite(blob, core.bean(Buckets.class).require(BUCKET), Pace.UNLIMITED))
                    .isTrue();
        }
        core.settleWithout(Repacker.class);
        assertThat(packs()).noneMatch(live -> live.pack().sealed());

        core.startOver(this::wipeLog);

        model.assertLasting();
    }

    @Test
    void aBucketThatWasMadeUpFromFootersGetsTheSettingsThatItLacks() throws IOException {
        core.clock.advance(Duration.ofSeconds(1));
        model.put("key");
        model.setState(VersioningState.ENABLED);
        core.bean(Buckets.class).set(BUCKET, BucketTags.SETTING, Map.of("team", "a"));
        core.bean(Buckets.class).set(BUCKET, BucketQuotas.BYTES, 1_000_000L);
        keepLog();
        core.startOver(this::wipeLog);
        assertThat(core.bean(Buckets.class).require(BUCKET).configuration()).isEmpty();
        core.bean(Buckets.class).set(BUCKET, BucketQuotas.BYTES, 2_000_000L);

        merge();

        Bucket merged = core.bean(Buckets.class).require(BUCKET);
        assertThat(merged.get(BucketVersioning.STATE)).contains(VersioningState.ENABLED);
        assertThat(merged.get(BucketTags.SETTING)).contains(Map.of("team", "a"));
        assertThat(merged.get(BucketQuotas.BYTES)).contains(2_000_000L);
    }

    private void writeManyWithTheClockRunningBack() throws IOException {
        for (int i = 0; i < 3; i++) {
            core.clock.advance(Duration.ofSeconds(-1));
            model.put("key");
            model.group("key", "other");
        }
    }
}
