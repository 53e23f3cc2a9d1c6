package dev.cutset.maintenance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Users;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.Precondition;
import dev.cutset.object.VersionLock;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.VersionedBucket;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BulkDeletionsTest extends OnFreshCluster {
    @Test
    void goesOnAfterARestartAndCanBeStopped() throws IOException {
        store("kept", 10);
        for (int group = 0; group < 3; group++) {
            core.putGroup(
                    BUCKET,
                    IntStream.range(200 * group, 200 * group + 200)
                            .boxed()
                            .collect(Collectors.toMap(i -> "logs/" + i, _ -> new byte[2])));
        }
        var scope = new DeletionScope(
                List.of("logs/"), false, core.catalog().outbox().sequence(), null);
        deletions().start(BUCKET, scope);
        assertThatThrownBy(() -> deletions().start(BUCKET, scope)).hasMessageContaining("still running");
        while (progress().done().objects() == 0) {
            deletions().step();
        }
        assertThat(progress().total()).isEqualTo(new DeletionCounts(600, 1200, 0, 0, 0));

        core.restartServices();
        deletions().step();
        deletions().stop(BUCKET);
        core.settle();
        assertThat(progress().stage()).isEqualTo(BulkDeletion.DeletionStage.STOPPED);
        assertThat(progress().done().objects()).isEqualTo(500);
        assertThat(core.catalog().objects().usage(BUCKET).objects()).isEqualTo(101);

        deletions().start(BUCKET, scope);
        core.settle();
        assertThat(core.catalog().objects().after(BUCKET, "", 9))
                .extracting(StoredObject::key)
                .containsExactly("kept");
        core.clock.advance(Duration.ofHours(1));
        core.settle();
        assertThat(core.catalog().settings().startingWith("deletion.")).isEmpty();
    }

    @Test
    void emptiesAKeyOfMoreVersionsThanOneStepTakesAndKeepsALaterMarker() throws IOException {
        store("key", 10);
        core.bean(Buckets.class)
                .change(BUCKET, bucket -> BucketVersioning.withState(bucket, BucketVersioning.VersioningState.ENABLED));
        for (int marker = 0; marker < 260; marker++) {
            core.objects().delete(BUCKET, "key", Precondition.NONE);
        }
        assertThat(core.catalog().objects().usage(BUCKET).markers()).isEqualTo(260);
        deletions()
                .start(
                        BUCKET,
                        new DeletionScope(
                                List.of(""), true, core.catalog().outbox().sequence(), null));
        core.objects().delete(BUCKET, "key", Precondition.NONE);
        core.settle();

        assertThat(progress().done()).isEqualTo(new DeletionCounts(261, 10, 0, 1, 0));
        assertThat(core.catalog().versions().after(BUCKET, "", 0, 9))
                .singleElement()
                .matches(StoredObject::isMarker);
    }

    @Test
    void takesNothingMoreOnceItsSendersKeyIsRevoked() throws IOException {
        store("a/1", 10);
        store("b/1", 10);
        core.bean(Users.class).put("ann", new Users.UserChange(List.of("readwrite"), null, null, null));
        String key = core.bean(AccessKeys.class)
                .createFor("ann", AccessKeys.KeyRequest.GENERATED)
                .accessKey();
        deletions()
                .start(
                        BUCKET,
                        new DeletionScope(
                                List.of("a/", "b/"),
                                false,
                                core.catalog().outbox().sequence(),
                                new DeletionSender("ann", key, Map.of())));
        while (progress().done().objects() == 0 && progress().running()) {
            deletions().step();
        }

        core.bean(AccessKeys.class).revoke(key);
        core.restartServices();
        core.settle();

        assertThat(progress().done()).isEqualTo(new DeletionCounts(1, 10, 0, 0, 1));
        assertThat(core.get(BUCKET, "b/1")).hasSize(10);
    }

    @Test
    void aLockedVersionKeepsTheMarkerThatHidesIt() throws IOException {
        VersionedBucket model = new VersionedBucket(core, BUCKET);
        model.enableLock(null);
        List<StoredObject> kept = new ArrayList<>();
        for (String key : List.of("a", "b")) {
            StoredObject held = model.put(key, 1, VersionLock.NONE.withLegalHold(true));
            model.put(key);
            kept.addAll(List.of(model.mark(key), held));
            model.put(key);
        }
        // So that the first step ends with the marker of "b".
        for (int marker = 0; marker < 244; marker++) {
            model.mark("b");
        }

        deletions()
                .start(
                        BUCKET,
                        new DeletionScope(
                                List.of(""), true, core.catalog().outbox().sequence(), null));
        core.settle();

        assertThat(model.listed())
                .map(StoredObject::id)
                .isEqualTo(kept.stream().map(StoredObject::id).toList());
        assertThat(progress().done().locked()).isEqualTo(4);
        assertThat(progress().total()).isEqualTo(progress().done());
    }

    private BulkDeletions deletions() {
        return core.bean(BulkDeletions.class);
    }

    private BulkDeletion progress() {
        return deletions().progress(BUCKET).orElseThrow();
    }
}
