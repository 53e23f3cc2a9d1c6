package dev.cutset.object;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.RandomIds;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.VersionedBucket;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Versions are data like any other: packed, repaired, scrubbed, drained, recoded, counted and collected. */
class VersionsTest extends OnFreshCluster {
    private VersionedBucket model;

    @BeforeEach
    void begin() {
        model = new VersionedBucket(core, BUCKET);
    }

    @Test
    void randomWritesDeletesAndSuspensionsAgreeWithAModelAndLeaveNothingBehind() throws IOException {
        Random random = new Random(14);
        model.group("key0", "key1");
        model.setState(VersioningState.ENABLED);
        for (int step = 0; step < 120; step++) {
            String key = "key" + random.nextInt(3);
            switch (random.nextInt(12)) {
                case 0 -> model.setState(random.nextInt(3) == 0 ? VersioningState.SUSPENDED : VersioningState.ENABLED);
                case 1 -> model.putInParts(key);
                case 2, 3 -> model.group(key, "key3");
                case 4, 5 -> model.mark(key);
                case 6, 7 -> {
                    List<StoredObject> some = new ArrayList<>(model.listed());
                    Collections.shuffle(some, random);
                    model.remove(some.stream().limit(1 + random.nextInt(5)).toArray(StoredObject[]::new));
                }
                case 8 -> core.pack();
                default -> model.put(key);
            }
            if (step % 6 == 0) {
                model.assertAsExpected();
            }
        }
        model.assertLasting();

        model.remove(model.listed().toArray(StoredObject[]::new));
        model.assertLasting();
        assertThat(blobs()).isEmpty();
        assertHealed();
    }

    @Test
    void oldVersionsArePackedTogetherAndADeletedOneIsErasedFromItsPack() throws IOException {
        model.setState(VersioningState.ENABLED);
        model.put("key");
        StoredObject unwanted = model.group("key", "other").getFirst();
        model.put("key");
        model.mark("key");

        model.assertLasting();
        assertThat(core.catalog().packs().after(null, 9)).map(LivePack::members).containsExactly(4L);
        assertThat(blobs()).hasSize(1);

        model.remove(unwanted);
        model.assertLasting();
        assertThat(core.catalog().packs().after(null, 9))
                .map(live -> live.pack().members())
                .containsExactly(3);
    }

    @Test
    void oldVersionsCountInHealthAndAreRepairedScrubbedAndDrained() throws IOException {
        hiddenVersionsOfEveryKind();
        Blob large = blobs().stream().max(Comparator.comparingLong(Blob::size)).orElseThrow();

        String lost = core.backendOf(large, 0);
        long hit = model.listed().stream()
                .filter(version -> core.catalog().blobs().ownedBy(version.contentOwner()).stream()
                        .anyMatch(blob -> blob.slots().stream()
                                .anyMatch(slot -> slot.disk() == disk(lost).number())))
                .count();
        orders().fail(lost);
        assertThat(health().degradedObjects()).isEqualTo(hit).isPositive();
        assertThat(health().objects()).isEqualTo(4);
        core.settle();
        assertThat(health().isHealthy()).isTrue();

        Blob repaired = core.catalog().blobs().find(large.id()).orElseThrow();
        Files.delete(core.fileOf(repaired, 1));
        core.scrub();
        String drained = core.backendOf(repaired, 2);
        orders().drain(drained);
        settleLater();

        assertThat(filesOn(drained)).isEmpty();
        assertThat(IntStream.range(0, 6))
                .allMatch(index -> Files.exists(
                        core.fileOf(core.catalog().blobs().find(large.id()).orElseThrow(), index)));
        model.assertAsExpected();
    }

    @Test
    void oldVersionsAreRebalanced() throws IOException {
        model.setState(VersioningState.ENABLED);
        for (int i = 0; i < 12; i++) {
            model.put("key", 1000, VersionLock.NONE);
        }
        model.mark("key");

        core.bean(BackendMembership.class).add("new", "file:" + core.dataDir.resolve("backends/new"), "new");
        core.settle();

        assertThat(filesOn("new")).isNotEmpty();
        assertHealed();
        model.assertAsExpected();
    }

    @Test
    void aRecodeReachesEveryVersionOfAKeyWithMoreThanAPageOfThem() throws IOException {
        hiddenVersionsOfEveryKind();
        for (int i = 0; i < 35; i++) {
            model.mark("key");
        }
        core.bucket(BUCKET, "reed-solomon(5,3,3,1)");

        core.bean(Recodes.class).start(BUCKET);
        core.settle();

        assertThat(blobs()).map(blob -> blob.code().n()).containsOnly(5);
        assertThat(core.bean(Recodes.class).progress(BUCKET).orElseThrow().doneObjects())
                .isEqualTo(4);
        model.assertAsExpected();
    }

    @Test
    void aRetentionEndsAtItsDateAndAHoldDoesNot() throws IOException {
        model.enableLock(new DefaultRetention(RetentionMode.COMPLIANCE, 2, 0));
        StoredObject retained = model.group("key", "other").getFirst();
        StoredObject held = model.put("key", 1, VersionLock.NONE.withLegalHold(true));
        core.objects().update(BUCKET, "key", retained.versionId(), old -> old.withMetadata(Map.of(), old.modified()));
        model.assertLasting();

        core.clock.advance(Duration.ofDays(2).minusMillis(1));
        model.assertLocked(retained);
        core.clock.advance(Duration.ofMillis(1));
        model.remove(retained);
        model.assertLocked(held);
    }

    @Test
    void aWriteTakesTheVersioningAndDefaultRetentionOfItsCommit() throws IOException {
        StoredObject before = model.put("key");
        for (int size : List.of(1, 200_000)) {
            try (ReceivedBody<StoredObject> slow = core.objects()
                    .receive(BUCKET, "key", size, new ByteArrayInputStream(new byte[size]), Precondition.NONE)) {
                if (size == 1) {
                    model.setState(VersioningState.ENABLED);
                } else {
                    model.enableLock(new DefaultRetention(RetentionMode.GOVERNANCE, 1, 0));
                }
                assertThat(slow.commit(Map.of()).versionId().isNull()).isFalse();
            }
        }

        assertThat(model.listed()).hasSize(3).last().isEqualTo(before);
        model.assertLocked(model.listed().getFirst());
    }

    @Test
    void versionsAreInTheOrderOfTheirCommitsWhateverTheClockSays() throws IOException {
        model.setState(VersioningState.ENABLED);
        model.put("key");
        StoredObject top = null;
        for (int i = 0; i < 3; i++) {
            core.clock.advance(Duration.ofSeconds(-1));
            top = i == 1 ? model.mark("key") : model.put("key");
        }
        model.remove(top);
        model.assertAsExpected();
    }

    @Test
    void importedVersionsKeepTheirIdsEvenInTwoBuckets() throws IOException {
        VersionId id = new VersionId(new UUID(1, 2));
        Namespace namespace = core.bean(Namespace.class);
        for (String bucket : List.of("site-a", "site-b")) {
            core.bean(Buckets.class).create(bucket, BucketVersioning::lockable);
            UUID owner = core.bean(RandomIds.class).next();
            try (PendingBlob blob = core.beginPut(bucket, "key", owner, new byte[7], Instant.EPOCH)) {
                StoredObject version = StoredObject.of(blob.blob().label(), 7).asVersion(id, 0);
                blob.commit(
                        new Prefetch(), transaction -> namespace.putImported(transaction, version, Precondition.NONE));
                assertThatThrownBy(() -> core.catalog()
                                .write(transaction -> namespace.putImported(transaction, version, Precondition.NONE)))
                        .hasMessageContaining("already");
            }
            core.put(bucket, "key", new byte[1]);
        }
        core.objects().delete("site-a", new KeyDeletion("key", id, Precondition.NONE, false));
        core.pack();

        try (ObjectReader reader = core.objects().open("site-b", "key", id);
                VerifiedStream bytes = reader.read(0, 7)) {
            assertThat(reader.object().extent()).isNotNull();
            assertThat(bytes.readAllBytes()).isEqualTo(new byte[7]);
        }
    }

    private void hiddenVersionsOfEveryKind() throws IOException {
        model.put("key");
        model.setState(VersioningState.ENABLED);
        model.put("key");
        core.pack();
        model.putLarge("key");
        model.putInParts("key");
        model.mark("key");
    }
}
