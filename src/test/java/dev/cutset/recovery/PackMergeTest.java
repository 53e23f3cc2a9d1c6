package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Users;
import dev.cutset.blob.gc.ShardCollector;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.Buckets;
import dev.cutset.object.Uploads;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Merges of objects, packs, uploads and buckets. Throughout, {@link #stored} is what the merge must come to. */
class PackMergeTest extends OnPartedHistories {
    @Test
    void aRestoredBackupCatchesUpWithPacks() throws IOException {
        group("kept", "deleted", "overwritten");
        backUp();
        core.pack();
        delete("deleted");
        group("overwritten", "new");
        core.settle();
        keepLog();
        group("newer than the log", "new");

        restore(this::bringKeptLogBack);

        assertNothingLostOrBack();
        assertHealed();
    }

    @ParameterizedTest
    @CsvSource({
        "CHANGES, true, false",
        "CHANGES, true, true",
        "WHOLE, false, true",
        "SNAPSHOT, true, false",
        "SNAPSHOT, true, true"
    })
    void theChangesOfBothSidesHoldWhoeverPacked(TheirLog log, boolean theyPack, boolean wePack) throws IOException {
        group("kept", "they delete", "we delete", "they overwrite", "we overwrite", "both overwrite");
        for (String key : List.of("plain", "they delete plain", "we delete plain")) {
            plain(key);
        }
        backUp();
        group("they overwrite", "both overwrite", "theirs", "theirs, deleted");
        if (theyPack) {
            core.pack();
        }
        delete("they delete", "they delete plain", "theirs, deleted");
        // If they collect what we still point at, we have nothing to pack.
        part(log, !wePack);
        if (wePack) {
            core.pack();
        }
        delete("we delete", "we delete plain");
        group("we overwrite", "both overwrite", "ours");

        merge();

        assertNothingLostOrBack();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void theirOverwriteHoldsThoughWeRelabelledTheOldObjectLater(TheirLog log) throws IOException {
        group("key", "a", "b", "c");
        backUp();
        group("key", "d");
        part(log, true);
        core.objects().update(BUCKET, "key", old -> old.withMetadata(Map.of("a", "b"), core.clock.instant()));

        merge();

        assertNothingLostOrBack();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void aBackupFromBeforeTheRepointingGetsThePackThatItReleasedBack(TheirLog log) throws IOException {
        group("a", "b");
        plain("c");
        packWith(0, this::backUp);
        part(log, true);
        core.settleWithout(ShardCollector.class);
        assertThat(packs()).noneMatch(live -> live.pack().sealed());

        merge();

        assertNothingLostOrBack();
        assertHealed();
    }

    @Test
    void whatOnlyAPackBroughtBackIsDeletedAgainWhenTheLogReturns() throws IOException {
        group(keys(8));
        core.pack();
        group("grouped", "deleted");
        delete("member 001", "deleted");
        compact();
        keepLog();
        group("newer than the log", "so is this");
        core.startOver(this::wipeLog);
        assertThat(core.catalog().objects().find(BUCKET, "member 001")).isPresent();
        core.pack();

        merge();

        assertNothingLostOrBack();
    }

    @Test
    void aMergeThatIsRepeatedTakesTheRestOfAPackAndNotWhatWasDeletedInBetween() throws IOException {
        backUp();
        group("a", "b", "d", "e");
        plain("c");
        part(TheirLog.CHANGES, true);
        returnLog();
        AtomicBoolean stopped = onFirstRead(() -> holds("a"), chore("LogMerger")::stop);
        chore("LogMerger").step();
        assertThat(stopped).isTrue();
        assertThat(holds("d")).isFalse();
        delete("a");
        core.pack();

        merge();

        assertNothingLostOrBack();
        assertThat(core.catalog().settings().startingWith("merge.")).isEmpty();
    }

    @Test
    void theirOverwriteHoldsThoughWePackTheOldObjectDuringTheMerge() throws IOException {
        group("key", "other");
        backUp();
        group("key", "new");
        part(TheirLog.WHOLE, false);
        returnLog();
        AtomicBoolean packed = onFirstRead(() -> true, core::pack);

        core.settle();

        assertThat(packed).isTrue();
        assertNothingLostOrBack();
    }

    @ParameterizedTest
    @EnumSource
    void theUsersAndTheRevocationsOfBothSidesHold(TheirLog log) throws IOException {
        String theyRevoke = keyOfNewUser("ann");
        String weRevoke = keyOfNewUser("bob");
        backUp();
        String theirs = keyOfNewUser("cat");
        core.bean(AccessKeys.class).revoke(theyRevoke);
        part(log, false);
        core.bean(AccessKeys.class).revoke(weRevoke);
        String ours = keyOfNewUser("dan");
        assertThat(core.bean(AccessKeys.class).find(theyRevoke)).isPresent();

        merge();

        assertThat(List.of(theyRevoke, weRevoke, theirs, ours))
                .filteredOn(key -> core.bean(AccessKeys.class).find(key).isPresent())
                .containsExactly(theirs, ours);
    }

    private String keyOfNewUser(String name) {
        core.bean(Users.class).put(name, Users.UserChange.ofPolicies("readwrite"));
        return core.bean(AccessKeys.class)
                .createFor(name, AccessKeys.KeyRequest.GENERATED)
                .accessKey();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "SNAPSHOT"})
    void aMultipartObjectWhosePartsAreHalfReleasedStaysDeletedOnEitherSide(TheirLog log) throws IOException {
        complete(upload("they delete", 4));
        complete(upload("we delete", 4));
        backUp();
        deleteAndReleaseOnePart("they delete");
        if (log == TheirLog.SNAPSHOT) {
            core.clock.advance(Duration.ofDays(2));
        }
        keepLog(log);
        restore(() -> {});
        deleteAndReleaseOnePart("we delete");
        returnLog();

        chore("LogMerger").step();

        assertNothingLostOrBack();
        assertThat(blobs()).isEmpty();
        assertHealed();
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "WHOLE"})
    void anUploadThatOneSideCompletedOutlastsItsAbortOnTheOther(TheirLog log) throws IOException {
        OpenUpload theirs = upload("they complete", 3);
        OpenUpload ours = upload("we complete", 3);
        backUp();
        complete(theirs);
        core.bean(Uploads.class).abort(ours.upload());
        part(log, false);
        complete(ours);
        core.bean(Uploads.class).abort(theirs.upload());
        releaseOnePart(core.catalog().endings().first(1).getFirst());
        returnLog();

        chore("LogMerger").step();

        assertNothingLostOrBack();
        assertHealed();
    }

    @ParameterizedTest
    @EnumSource
    void aBucketThatEitherSideDeletedStaysDeletedUnlessTheOtherFilledIt(TheirLog log) throws IOException {
        Buckets buckets = core.bean(Buckets.class);
        List.of("they-delete", "we-delete", "they-renew", "we-fill", "they-fill")
                .forEach(buckets::create);
        backUp();
        List.of("they-delete", "they-renew", "we-fill").forEach(buckets::delete);
        core.bucket("we-delete", "diagonal(6,4,5,1)");
        core.bucket("they-renew", "diagonal(6,4,5,1)");
        core.bucket("they-fill", "diagonal(6,4,5,1)");
        buckets.create("theirs");
        core.put("they-fill", "key", fresh());
        part(log, true);
        List.of("we-delete", "they-fill").forEach(core.bean(Buckets.class)::delete);
        core.bean(Buckets.class).create("ours");
        core.put("we-fill", "key", fresh());

        merge();

        assertThat(core.catalog().buckets().all())
                .map(Bucket::name)
                .containsExactlyInAnyOrder(BUCKET, "ours", "theirs", "they-fill", "they-renew", "we-fill");
        for (String name : List.of("they-fill", "they-renew")) {
            assertThat(core.bean(Buckets.class).require(name).code()).hasToString("diagonal(6,4,5,1)");
        }
    }

    @ParameterizedTest
    @EnumSource
    void anUploadThatEitherSideEndedStaysEnded(TheirLog log) throws IOException {
        OpenUpload theyAbort = upload("they abort", 3);
        OpenUpload theyDelete = upload("they complete and delete", 1);
        OpenUpload weAbort = upload("we abort", 1);
        OpenUpload open = upload("open", 1);
        backUp();
        core.bean(Uploads.class).abort(theyAbort.upload());
        complete(theyDelete);
        delete("they complete and delete");
        core.putPart(weAbort.upload(), 2, fresh());
        part(log, false);
        core.bean(Uploads.class).abort(weAbort.upload());
        OpenUpload ours = upload("ours", 1);

        merge();

        assertThat(core.catalog().uploads().from(BUCKET, new byte[0], 10))
                .containsExactly(open.upload(), ours.upload());
        complete(open);
        complete(ours);
        assertNothingLostOrBack();
        assertThat(blobs()).hasSize(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"CHANGES", "WHOLE"})
    void theirUploadsPartsTagsAndCodesAreTakenUnlessWeChangedTheSame(TheirLog log) throws IOException {
        group("they tag", "we tag", "both tag");
        Upload shared = upload("shared", 1).upload();
        backUp();
        tag("they tag", "theirs");
        tag("both tag", "theirs");
        core.pack();
        byte[] replacement = fresh();
        core.putPart(shared, 1, replacement);
        OpenUpload theirs = upload("theirs", 2);
        core.bucket(BUCKET, "diagonal(6,4,5,1)");
        part(log, true);
        tag("we tag", "ours");
        tag("both tag", "ours");

        merge();

        assertThat(core.catalog().objects().after(BUCKET, "", 10))
                .map(object -> object.key() + ": " + object.metadata().get("x-amz-tagging"))
                .containsExactly("both tag: ours", "they tag: theirs", "we tag: ours");
        assertThat(core.bean(Buckets.class).require(BUCKET).code()).hasToString("diagonal(6,4,5,1)");
        complete(theirs);
        complete(new OpenUpload(shared, replacement));
        assertNothingLostOrBack();
    }

    private void tag(String key, String tags) {
        core.objects().update(BUCKET, key, old -> old.withMetadata(Map.of("x-amz-tagging", tags), old.modified()));
    }

    private void deleteAndReleaseOnePart(String key) {
        delete(key);
        releaseOnePart(core.catalog().endings().first(1).getFirst());
    }

    private void releaseOnePart(Ending ending) {
        Blob part = core.catalog().blobs().ownedBy(ending.owner()).getFirst();
        core.catalog().update(transaction -> transaction.discard(part));
    }

    private boolean holds(String key) {
        return core.catalog().objects().find(BUCKET, key).isPresent();
    }

    /** Says whether the interlude has run, which it does when a shard is read and the time has come. */
    private AtomicBoolean onFirstRead(BooleanSupplier due, Interlude interlude) {
        AtomicBoolean done = new AtomicBoolean();
        Fault fault = call -> {
            if (call == GuardedCall.READ && !done.get() && due.getAsBoolean() && !done.getAndSet(true)) {
                interlude.run();
            }
        };
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(fault));
        return done;
    }
}
