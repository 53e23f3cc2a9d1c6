package dev.cutset.object;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.pack.PackBacklog;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The status names a cause for just as long as writes would be refused for it. */
class WriteAvailabilityTest extends OnFreshCluster {
    private static final int MIB = 1 << 20;

    @Test
    void disksThatStillHaveALittleRoomAreFullOnceAWriteHasNotFitted() throws IOException {
        setFree(33 * MIB);
        assertThat(causes()).isEmpty();

        assertRefused(8 * MIB, RefusalCause.BACKENDS_FULL, "too full for a shard of");
        store("small", 1000);
        assertThat(causes()).containsExactly(RefusalCause.BACKENDS_FULL);

        setFree(40 * MIB);
        assertThat(causes()).isEmpty();
        setFree(MIB);
        assertRefused(1, RefusalCause.BACKENDS_FULL, "b1, b2, b3, b4, b5, b6, b7, b8: It is full.");
    }

    @Test
    void aFailureIsReportedForAsLongAsItLastsThoughNoClientWrites() throws IOException {
        injectEverywhere(call -> {
            if (call == GuardedCall.CREATE || call == GuardedCall.LOG) {
                throw new IOException("/mnt/disk/tmp/a.tmp -> /mnt/disk/shards/0a/0a1: No space left on device");
            }
        });
        assertRefused(1, RefusalCause.BACKENDS_OUT_OF_INODES, "no inodes");
        for (int round = 0; round < 5; round++) {
            letPass(Duration.ofSeconds(12));
            await().atMost(Gateway.PATIENCE).until(() -> causes().equals(List.of(RefusalCause.BACKENDS_OUT_OF_INODES)));
        }

        assertThat(core.bean(Cluster.class).view().withReserveOpen().writable())
                .as("for the repacker")
                .hasSize(8);

        injectEverywhere(_ -> {});
        letPass(Duration.ofSeconds(16));
        assertThat(causes()).isEmpty();
        await().atMost(Gateway.PATIENCE)
                .until(() -> core.backend("b1").log().list().stream().noneMatch(name -> name.contains("trial")));
    }

    @Test
    void onlyTheBucketsThatNeedMoreBackendsAreNamed() throws IOException {
        core.bucket("modest", "reed-solomon(3,2,2,1)");
        orders().drain("b1");
        Stream.of("b2", "b3", "b4").forEach(orders()::fail);

        assertRefused(1, RefusalCause.TOO_FEW_BACKENDS, "b2, b3, b4: It is FAILED.");
        assertThat(core.bean(WriteAvailability.class).refusals().getFirst().buckets())
                .containsExactly(BUCKET);
        core.put("modest", "key", new byte[1]);
    }

    @Test
    void aStoreWithoutBucketsSaysThatNoneCouldBeWritten() {
        core.bean(Buckets.class).delete(BUCKET);
        assertThat(causes()).isEmpty();
        setFree(MIB);
        assertThat(causes()).containsExactly(RefusalCause.BACKENDS_FULL);
    }

    @Test
    void aBacklogOfSmallObjectsIsNamed() {
        UUID pack = new UUID(1, 1);
        core.catalog().update(write -> {
            write.put(new Pack(pack, BUCKET, false, 1, 1, write.now()));
            write.put(new StoredObject(BUCKET, "huge", new UUID(2, 2), 9L << 30, "", write.now(), 0, Map.of())
                    .at(new StoredObject.Extent(pack, 0, 0)));
        });
        core.bean(PackBacklog.class).countWaiting();

        assertRefused(1, RefusalCause.PACK_BACKLOG, "Send fewer");
    }

    @Test
    void aChangeThatTheDatabaseRejectsIsNoOutage() {
        assertThatThrownBy(() -> core.catalog().update(write -> write.put(new Setting("broken", null))))
                .isInstanceOf(CatalogException.class);

        await().atMost(Gateway.PATIENCE).until(() -> causes().isEmpty());
    }

    private void assertRefused(int size, RefusalCause cause, String detail) {
        assertThatThrownBy(() -> core.put(BUCKET, "refused", new byte[size]))
                .hasMessageContainingAll(cause.summary(), detail);
        assertThat(causes()).containsExactly(cause);
        assertThat(core.bean(WriteAvailability.class)
                        .refusals()
                        .getFirst()
                        .refusal()
                        .detail())
                .contains(detail);
    }

    private List<RefusalCause> causes() {
        return core.bean(WriteAvailability.class).refusals().stream()
                .map(standing -> standing.refusal().cause())
                .toList();
    }

    private void letPass(Duration time) {
        core.clock.advance(time);
        core.probe();
    }

    private void injectEverywhere(FaultyBackend.Fault fault) {
        core.bean(Cluster.class)
                .clients()
                .forEach(client -> core.backend(client.name()).inject(fault));
    }

    private void setFree(long bytes) {
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            core.backend(client.name()).alterProbes(probe -> new ProbeAnswer(probe.marker(), 1 << 30, bytes, false));
        }
        core.probe();
    }
}
