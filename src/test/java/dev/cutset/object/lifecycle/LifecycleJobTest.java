package dev.cutset.object.lifecycle;

import static dev.cutset.object.lifecycle.RuleFilter.ofPrefix;
import static dev.cutset.object.lifecycle.Rules.ALL;
import static dev.cutset.object.lifecycle.Rules.abortUploads;
import static dev.cutset.object.lifecycle.Rules.expire;
import static dev.cutset.object.lifecycle.Rules.loneMarkers;
import static dev.cutset.object.lifecycle.Rules.noncurrent;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Namespace;
import dev.cutset.object.Precondition;
import dev.cutset.object.StoredTags;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.object.lifecycle.ExpiryCounts.ExpiryCount;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What the rules remove, and when. Each test begins at 10:30 UTC. Most versions here are entries without bytes, which is all
 * that the job looks at; a version's ETag is its name in the assertions, and a delete marker is an x.
 */
class LifecycleJobTest extends OnFreshCluster {
    private Instant firstMidnight;
    private long written;

    @BeforeEach
    void beginInTheMorning() {
        firstMidnight = core.clock.instant().truncatedTo(ChronoUnit.DAYS).plus(Duration.ofDays(1));
        goTo(firstMidnight.plus(Duration.ofMinutes(630)));
    }

    @Test
    void anObjectGoesAtTheMidnightAfterItsDaysAndItsShardsWithIt() throws IOException {
        store("logs/large", 300_000);
        store("logs/small", 10);
        store("log", 20_000);
        core.pack();
        rules(expire(ofPrefix("logs/"), 3));

        goTo(midnight(4).minusMillis(1));
        run();
        assertAllReadable();

        goTo(midnight(4));
        run();
        assertThat(keys()).containsExactly("log");
        assertThat(count(ExpiryCount.CURRENT)).isEqualTo(2);
        assertThat(count(ExpiryCount.REMOVED_BYTES)).isEqualTo(300_010);
        stored.keySet().retainAll(keys());
        core.pack();
        settleLater();
        assertHealed();
    }

    @Test
    void anObjectMustMeetEveryConditionOfAFilter() throws IOException {
        write("a/due", 11, "k=v%2B%20w&other=1&z=");
        write("a/due too", 19, "k=v%2B%20w&z=");
        write("a/at the lower bound", 10, "k=v%2B%20w&z=");
        write("a/at the upper bound", 20, "k=v%2B%20w&z=");
        write("a/one tag only", 15, "k=v%2B%20w");
        write("a/other value", 15, "k=v&z=");
        write("a/other case", 15, "K=v%2B%20w&z=");
        write("a/untagged", 15, "");
        write("A/other prefix", 15, "k=v%2B%20w&z=");
        List<String> others =
                keys().stream().filter(key -> !key.contains("due")).toList();
        rules(expire(Rules.filter("a/", Map.of("k", "v+ w", "z", ""), 10L, 20L), 1), Rules.disabled(expire(ALL, 1)));

        runOnDay(2);

        assertThat(keys()).isEqualTo(others).hasSize(7);
    }

    @Test
    void aDateHoldsForWhatIsWrittenAfterItToo() throws IOException {
        write("early");
        rules(Rules.current(ALL, new CurrentExpiry(null, midnight(2), null)));
        runOnDay(1);
        assertThat(keys()).containsExactly("early");

        runOnDay(2);
        assertThat(keys()).isEmpty();
        write("late");
        core.clock.advance(Duration.ofHours(6));
        run();
        assertThat(keys()).isEmpty();
    }

    @Test
    void newRulesAreAppliedAfterAMinuteAndOnlyTheirBucketIsWalked() throws IOException {
        core.bucket("other", "grouped(6,4,5,1)");
        core.put("other", "key", new byte[1]);
        core.bean(Lifecycles.class).set("other", List.of(expire(ALL, 9)), null);
        write("old");
        runOnDay(2);
        long examined = count(ExpiryCount.EXAMINED);

        rules(expire(ALL, 1));
        run();
        assertThat(keys()).containsExactly("old");
        core.clock.advance(Duration.ofMinutes(1));
        run();

        assertThat(keys()).isEmpty();
        assertThat(count(ExpiryCount.EXAMINED)).isEqualTo(examined + 1);
    }

    @Test
    void aStoreWithoutEnabledRulesWritesNothing() throws IOException {
        write("key");
        rules(Rules.disabled(expire(ALL, 1)));
        long before = core.catalog().outbox().sequence();

        runOnDay(5);

        assertThat(core.catalog().outbox().sequence()).isEqualTo(before);
    }

    @Test
    void aVersionedObjectGetsOneMarkerHoweverManyPassesFollow() throws IOException {
        versioning(VersioningState.ENABLED);
        write("key");
        rules(expire(ALL, 1));

        IntStream.rangeClosed(2, 6).forEach(this::runOnDay);

        assertThat(history("key")).isEqualTo("x 1");
        assertThat(count(ExpiryCount.REMOVED_BYTES)).isZero();
    }

    @Test
    void noncurrentDaysCountFromTheOverwriteAndNotFromTheWrite() {
        versioning(VersioningState.ENABLED);
        write("key");
        write("untouched");
        goTo(midnight(100).plusSeconds(1));
        write("key");
        rules(new LifecycleRule(
                "both",
                true,
                ALL,
                CurrentExpiry.afterDays(365),
                noncurrent(ALL, 2, null).noncurrent(),
                null));

        runOnDay(102);
        assertThat(history("key")).isEqualTo("3 1");
        runOnDay(103);
        assertThat(history("key")).isEqualTo("3");
        assertThat(history("untouched")).isEqualTo("2");
    }

    @Test
    void aVersionGoesOnlyWhenBothItsAgeAndTheNumberToKeepAllowIt() {
        versioning(VersioningState.ENABLED);
        IntStream.range(0, 3).forEach(_ -> write("key"));
        goTo(midnight(10).plusSeconds(1));
        IntStream.range(0, 3).forEach(_ -> write("key"));
        rules(noncurrent(ALL, 5, 2));

        runOnDay(11);
        assertThat(history("key")).isEqualTo("6 5 4 3");
        runOnDay(1000);
        assertThat(history("key")).isEqualTo("6 5 4");
    }

    @Test
    void oneRulesNumberToKeepIsNotMixedWithAnothersDays() {
        versioning(VersioningState.ENABLED);
        IntStream.range(0, 6).forEach(_ -> write("key"));
        rules(noncurrent(ALL, 1, 3), noncurrent(ALL, 10, 1));

        runOnDay(2);
        assertThat(history("key")).isEqualTo("6 5 4 3");
        runOnDay(11);
        assertThat(history("key")).isEqualTo("6 5");
    }

    @Test
    void eachVersionIsJudgedByItsOwnTags() {
        versioning(VersioningState.ENABLED);
        write("key", 1, "");
        write("key", 1, "scratch=yes");
        write("key", 1, "");
        write("key", 1, "scratch=yes");
        rules(noncurrent(Rules.filter("", Map.of("scratch", "yes"), null, null), 1, null));

        runOnDay(2);

        assertThat(history("key")).isEqualTo("4 3 1");
    }

    @Test
    void aMarkerGoesOnlyOnceNothingLiesBeneathIt() {
        versioning(VersioningState.ENABLED);
        write("covered");
        delete("covered");
        delete("lone");
        delete("twice");
        delete("twice");
        rules(loneMarkers(ALL));
        runOnDay(1);
        assertThat(List.of(history("covered"), history("lone"), history("twice")))
                .containsExactly("x 1", "", "x x");

        rules(loneMarkers(ALL), noncurrent(ALL, 1, null));
        runOnDay(2);
        assertThat(keys()).isEmpty();
        runOnDay(3);
        assertThat(core.catalog().objects().usage(BUCKET).isEmpty()).isTrue();
        assertThat(count(ExpiryCount.LONE_MARKER)).isEqualTo(3);
    }

    @Test
    void underDaysALoneMarkerWaitsAsLongAsAnObjectAndUnderFalseForEver() {
        versioning(VersioningState.ENABLED);
        delete("a");
        delete("b");
        rules(expire(ofPrefix("a"), 2), Rules.current(ofPrefix("b"), new CurrentExpiry(null, null, false)));

        runOnDay(2);
        assertThat(history("a")).isEqualTo("x");
        runOnDay(3);
        assertThat(history("a")).isEmpty();
        assertThat(history("b")).isEqualTo("x");
    }

    @ParameterizedTest
    @ValueSource(ints = {-2, -1, 0})
    void aMarkerAtTheEndOfAPageIsNotTakenForALoneOne(int offset) {
        writeMany("a", VersionPage.SIZE + offset);
        versioning(VersioningState.ENABLED);
        StoredObject covered = write("b");
        delete("b");
        delete("c");
        rules(loneMarkers(ALL));

        runOnDay(1);

        assertThat(history("b")).isEqualTo("x " + covered.etag());
        assertThat(history("c")).isEmpty();
    }

    @Test
    void whileSuspendedTheMarkerIsTheNullVersionAndStays() {
        write("key");
        versioning(VersioningState.ENABLED);
        write("key");
        versioning(VersioningState.SUSPENDED);
        write("only null");
        rules(expire(ALL, 1), noncurrent(ALL, 1, null));

        runOnDay(2);

        assertThat(history("key")).isEqualTo("x 2");
        assertThat(history("only null")).isEqualTo("x");
        assertThat(versionsOf("key").getFirst().versionId().isNull()).isTrue();
    }

    @Test
    void aLockedVersionIsCoveredButStaysUntilItsLockEnds() {
        lockBucket();
        lock(write("compliance"), lock -> lock.withRetention(new Retention(RetentionMode.COMPLIANCE, midnight(10))));
        lock(write("governance"), lock -> lock.withRetention(new Retention(RetentionMode.GOVERNANCE, midnight(10))));
        StoredObject held = lock(write("held"), lock -> lock.withLegalHold(true));
        rules(expire(ALL, 1), noncurrent(ALL, 1, null));

        runOnDay(2);
        runOnDay(9);
        assertThat(List.of(history("compliance"), history("governance"), history("held")))
                .containsExactly("x 1", "x 2", "x 3");
        assertThat(count(ExpiryCount.LOCKED)).isEqualTo(3);

        runOnDay(10);
        assertThat(List.of(history("compliance"), history("governance"), history("held")))
                .containsExactly("x", "x", "x 3");
        lock(held, lock -> lock.withLegalHold(false));
        runOnDay(11);
        runOnDay(12);
        assertThat(core.catalog().objects().usage(BUCKET).isEmpty()).isTrue();
    }

    @Test
    void aKeyOfSeveralPagesKeepsItsNewestAndItsLockedVersions() {
        lockBucket();
        List<String> kept = new ArrayList<>();
        for (int i = 1; i <= 3 * VersionPage.SIZE; i++) {
            boolean held = i > 100 && i <= 120 + VersionPage.SIZE;
            StoredObject version =
                    write(entry("key", 1, VersionLock.NONE.withLegalHold(held).asHeaders()));
            if (held || i >= 3 * VersionPage.SIZE - 100) {
                kept.addFirst(version.etag());
            }
        }
        write("later");
        StoredObject later = write("later");
        rules(noncurrent(ofPrefix("key"), null, 100), noncurrent(ofPrefix("later"), 1, null));

        runOnDay(2);

        assertThat(history("key")).isEqualTo(String.join(" ", kept));
        assertThat(history("later")).isEqualTo(later.etag());
        assertThat(count(ExpiryCount.LOCKED)).isEqualTo(20 + VersionPage.SIZE);
    }

    @Test
    void aPassSkipsTheKeysBetweenItsPrefixesInTheOrderOfTheirBytes() {
        writeMany("b", 3 * VersionPage.SIZE);
        // As UTF-16 the first of these two sorts after the second.
        List<String> prefixes = List.of("a", "\uff21", "\ud83d\ude00");
        prefixes.forEach(prefix -> write(prefix + "/key"));
        writeMany("\uff22", 3 * VersionPage.SIZE);
        rules(prefixes.stream().map(prefix -> expire(ofPrefix(prefix), 1)).toArray(LifecycleRule[]::new));

        runOnDay(2);

        assertThat(keys()).hasSize(6 * VersionPage.SIZE).noneMatch(key -> key.endsWith("/key"));
        assertThat(count(ExpiryCount.EXAMINED)).isLessThan(3 * VersionPage.SIZE);
    }

    @Test
    void aRestartGoesOnWhereThePassWas() throws IOException {
        writeMany("a", 4 * VersionPage.SIZE);
        write("z", 100, "");
        rules(expire(Rules.filter("", Map.of(), 50L, null), 1));
        goTo(midnight(2));
        while (count(ExpiryCount.EXAMINED) < 2 * VersionPage.SIZE) {
            core.clock.advance(Duration.ofSeconds(1));
            core.bean(LifecycleJob.class).step();
        }
        long examined = count(ExpiryCount.EXAMINED);
        assertThat(core.bean(LifecycleJob.class).runningFor()).isPositive();

        core.restartServices();
        run();

        assertThat(keys()).hasSize(4 * VersionPage.SIZE);
        assertThat(examined + count(ExpiryCount.EXAMINED)).isEqualTo(4 * VersionPage.SIZE + 1);
        assertThat(core.bean(LifecycleJob.class).runningFor()).isZero();
    }

    @Test
    void whatChangesAfterThePassHasLookedIsRespected() throws IOException {
        lockBucket();
        write("overwritten", 1, "due=yes");
        write("untagged", 1, "due=yes");
        StoredObject held = write("held");
        write("held");
        write("undone");
        StoredObject undone = write("undone");
        delete("written again");
        write("z as it was", 1, "due=yes");
        rules(
                expire(Rules.filter("", Map.of("due", "yes"), null, null), 1),
                noncurrent(ALL, 1, null),
                loneMarkers(ALL));

        runRacing(() -> {
            write("overwritten", 1, "due=yes");
            core.objects().update(BUCKET, "untagged", old -> old.withMetadata(Map.of(), old.modified()));
            lock(held, lock -> lock.withLegalHold(true));
            core.objects().delete(BUCKET, new KeyDeletion("undone", undone.versionId(), Precondition.NONE, false));
            write("written again");
        });

        assertThat(List.of("overwritten", "untagged", "held", "undone", "written again", "z as it was"))
                .map(this::history)
                .containsExactly("8 1", "2", "4 3", "5", "9 x", "x 7");
    }

    @Test
    void aRuleThatIsWithdrawnAfterThePassHasLookedRemovesNothing() throws IOException {
        write("key");
        rules(expire(ALL, 1));

        runRacing(() -> core.bean(Lifecycles.class).remove(BUCKET));

        assertThat(keys()).containsExactly("key");
    }

    @Test
    void aBucketThatIsMadeAgainDuringAPassDoesNotInheritTheRules() throws IOException {
        StoredObject old = write("key");
        rules(expire(ALL, 1));

        runRacing(() -> {
            delete("key");
            core.bean(Buckets.class).delete(BUCKET);
            core.bucket(BUCKET, "grouped(6,4,5,1)");
            write(entry("key", 1, Map.of()).withMetadata(Map.of(), old.modified()));
        });

        assertThat(keys()).containsExactly("key");
    }

    @Test
    void unfinishedUploadsAreAbortedByPrefixUnlessTheyHaveJustBeenCompleted() throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload completed = uploads.create(BUCKET, "tmp/completed", Map.of());
        core.putPart(completed, 1, new byte[] {7});
        core.putPart(uploads.create(BUCKET, "tmp/many", Map.of()), 1, new byte[100]);
        IntStream.range(0, 45).forEach(_ -> uploads.create(BUCKET, "tmp/many", Map.of()));
        Upload elsewhere = uploads.create(BUCKET, "keep", Map.of());
        goTo(midnight(1).plusSeconds(1));
        Upload young = uploads.create(BUCKET, "tmp/many", Map.of());
        rules(abortUploads("tmp/", 1), expire(ofPrefix("keep"), 1));

        runRacing(() ->
                uploads.complete(completed, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE));

        assertThat(openUploads()).containsExactly(elsewhere, young);
        assertThat(count(ExpiryCount.UPLOAD)).isEqualTo(46);
        stored.put("tmp/completed", new byte[] {7});
        settleLater();
        assertHealed();
    }

    @Test
    void aRuleForUploadsTakesThePlaceOfTheStoresOwnExpiry() throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        IntStream.range(0, 25).forEach(_ -> uploads.create(BUCKET, "slow/key", Map.of()));
        core.clock.advance(Duration.ofSeconds(1));
        uploads.create(BUCKET, "other", Map.of());
        rules(abortUploads("slow/", 30));

        goTo(midnight(30));
        core.settle();
        assertThat(openUploads()).hasSize(25).allMatch(upload -> upload.key().equals("slow/key"));

        goTo(midnight(31));
        core.settle();
        assertThat(openUploads()).isEmpty();
    }

    private List<Upload> openUploads() {
        return core.catalog().uploads().from(BUCKET, new byte[0], 100);
    }

    /** Of the test's first day, plus so many. */
    private Instant midnight(int days) {
        return firstMidnight.plus(Duration.ofDays(days));
    }

    private void goTo(Instant time) {
        core.clock.advance(Duration.between(core.clock.instant(), time));
    }

    private void rules(LifecycleRule... rules) {
        core.bean(Lifecycles.class).set(BUCKET, List.of(rules), null);
    }

    private void runOnDay(int day) {
        goTo(midnight(day));
        run();
    }

    private void run() {
        run(() -> {});
    }

    /** A pass on the second day, with something happening just before its first write. */
    private void runRacing(Runnable meanwhile) {
        AtomicBoolean raced = new AtomicBoolean();
        goTo(midnight(2));
        run(() -> {
            if (!raced.getAndSet(true)) {
                meanwhile.run();
            }
        });
        assertThat(raced).isTrue();
    }

    private void run(Runnable beforeWriting) {
        try {
            for (int steps = 0; core.bean(LifecycleJob.class).step(beforeWriting); steps++) {
                assertThat(steps).as("steps of a pass").isLessThan(100);
            }
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }

    private long count(ExpiryCount count) {
        return core.bean(ExpiryCounts.class).of(count);
    }

    private void versioning(VersioningState state) {
        core.bean(Buckets.class).set(BUCKET, BucketVersioning.STATE, state);
    }

    private void lockBucket() {
        versioning(VersioningState.ENABLED);
        core.bean(Buckets.class).set(BUCKET, BucketVersioning.LOCK, new ObjectLockRule(null));
    }

    private StoredObject lock(StoredObject version, UnaryOperator<VersionLock> change) {
        return core.objects().relock(BUCKET, version.key(), version.versionId(), change, false);
    }

    @BeforeEach
    void numberVersionsFromOne() {
        written = 0;
    }

    private StoredObject entry(String key, long size, Map<String, String> metadata) {
        written++;
        return new StoredObject(
                BUCKET, key, new UUID(1, written), size, Long.toString(written), core.clock.instant(), 0, metadata);
    }

    private StoredObject write(String key) {
        return write(key, 1, "");
    }

    private StoredObject write(String key, long size, String tags) {
        return write(entry(key, size, tags.isEmpty() ? Map.of() : Map.of(StoredTags.METADATA_KEY, tags)));
    }

    private StoredObject write(StoredObject entry) {
        Namespace namespace = core.bean(Namespace.class);
        return core.catalog().write(transaction -> namespace.put(transaction, entry, Precondition.NONE));
    }

    private void writeMany(String prefix, int count) {
        Namespace namespace = core.bean(Namespace.class);
        List<StoredObject> entries = IntStream.range(0, count)
                .mapToObj(i -> entry(prefix + i, 1, Map.of()))
                .toList();
        core.catalog()
                .update(transaction -> entries.forEach(entry -> namespace.put(transaction, entry, Precondition.NONE)));
    }

    private void delete(String key) {
        core.objects().delete(BUCKET, key, Precondition.NONE);
    }

    private List<String> keys() {
        return core.catalog().objects().after(BUCKET, "", 10_000).stream()
                .map(StoredObject::key)
                .toList();
    }

    private List<StoredObject> versionsOf(String key) {
        return core.catalog().versions().ofKey(BUCKET, key, Long.MAX_VALUE, 10_000);
    }

    private String history(String key) {
        return String.join(
                " ",
                versionsOf(key).stream()
                        .map(version -> version.isMarker() ? "x" : version.etag())
                        .toList());
    }
}
