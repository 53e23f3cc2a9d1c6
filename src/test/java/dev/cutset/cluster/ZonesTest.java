package dev.cutset.cluster;

import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.coding.CodeSpec;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whole zones go and come, with real files behind them. */
class ZonesTest {
    private static final String BUCKET = "zones";
    private static final int SIZE = 100_000;

    @TempDir
    Path folder;

    private TestCore core;
    private CodeSpec code;
    private int stored;

    private void start(String backends, String codeText) {
        core = new TestCore(folder, Zones.backends(folder, backends));
        code = CodeSpec.parse(codeText);
        core.bucket(BUCKET, codeText);
    }

    @AfterEach
    void stop() {
        core.close();
    }

    @Test
    void anyZoneCanBeLostBeforeAndAfterRepairs() throws IOException {
        start("a1 a2 a3 a4 a5 b1 b2 b3 c1 c2 c3", "grouped(6,4,5,1)");
        store(12);
        assertOutlastsEach("a", "b", "c");

        core.bean(BackendOrders.class).fail("b1");
        core.settle();
        assertOutlastsEach("a", "b", "c");

        // With zone c gone for good, nothing is promised, and repair has to crowd the others.
        unplug("c");
        core.waitOutGrace();
        core.settle();
        assertThat(isPromised()).isFalse();
        assertThat(health().isHealthy()).isTrue();
        store(3);

        plugIn("c");
        core.settle();
        assertOutlastsEach("a", "b", "c");
    }

    @Test
    void aWriteIsAcknowledgedOnlyIfItWouldOutlastAZone() throws IOException {
        start("a1 a2 a3 b1 b2 b3 c1 c2 c3", "reed-solomon(9,5,5,1)");
        core.backend("a1").inject(Fault.failing(GuardedCall.COMMIT));
        store(1);
        assertThat(core.blob(BUCKET, "key0").slots()).hasSize(8);
        assertOutlastsEach("a", "b", "c");

        // Seven shards are more than k + 1, but only four of them would be left without zone c.
        core.backend("b1").inject(Fault.failing(GuardedCall.COMMIT));
        assertWriteRefusedForItsZones();
        List.of("a1", "b1").forEach(name -> core.backend(name).inject(Fault.NONE));
        core.clock.advance(Duration.ofMinutes(1));

        unplug("c");
        store(1);
        assertThat(core.blob(BUCKET, "key1").code()).isEqualTo(CodeSpec.reedSolomon(6, 2));
        core.waitOutGrace();
        assertThat(isPromised()).isFalse();
        store(1);
        assertAllReadable();
    }

    @Test
    void addedBackendsTakeRepairsAndWritesAndTheirShareOfOldObjects() throws IOException {
        start("a1 a2 a3 a4 a5 a6", "grouped(6,4,5,1)");
        store(6);
        core.bean(BackendOrders.class).fail("a6");
        core.settle();
        assertThat(health().blobsWithoutSpare()).isEqualTo(6);

        core.restart(Zones.backends(folder, "b1"));
        core.settle();
        assertThat(health().isHealthy()).isTrue();
        assertThat(backendsOf(0)).contains("b1");
        assertThat(isPromised()).isFalse();

        core.restart(Zones.backends(folder, "b1 b2 c1 c2"));
        store(1);
        assertThat(backendsOf(6)).contains("b1", "b2", "c1", "c2");
        core.settle();
        assertOutlastsEach("a", "b", "c");
    }

    private void assertWriteRefusedForItsZones() {
        assertThatThrownBy(() -> core.put(BUCKET, "refused", bytes(0, SIZE)))
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("promises to outlast a zone");
        assertThat(core.catalog().objects().find(BUCKET, "refused")).isEmpty();
    }

    private void assertOutlastsEach(String... zones) throws IOException {
        assertThat(isPromised()).isTrue();
        for (String zone : zones) {
            unplug(zone);
            assertThat(health().degradedObjects()).isEqualTo(stored);
            assertThat(health().unreadableObjects()).isZero();
            assertAllReadable();
            plugIn(zone);
        }
    }

    private void assertAllReadable() throws IOException {
        for (int i = 0; i < stored; i++) {
            assertThat(core.get(BUCKET, "key" + i)).isEqualTo(bytes(i, SIZE));
        }
    }

    private void store(int objects) throws IOException {
        for (int end = stored + objects; stored < end; stored++) {
            core.put(BUCKET, "key" + stored, bytes(stored, SIZE));
        }
    }

    private void unplug(String zone) throws IOException {
        rename(zone, "", ".away");
    }

    private void plugIn(String zone) throws IOException {
        rename(zone, ".away", "");
    }

    private void rename(String zone, String fromSuffix, String toSuffix) throws IOException {
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            if (client.zone().equals(zone)) {
                Files.move(folder.resolve(client.name() + fromSuffix), folder.resolve(client.name() + toSuffix));
            }
        }
        core.probe();
    }

    private List<String> backendsOf(int object) {
        Blob blob = core.blob(BUCKET, "key" + object);
        List<String> names = new ArrayList<>();
        blob.slots().forEach(slot -> names.add(core.backendOf(blob, slot.index())));
        return names;
    }

    private boolean isPromised() {
        return core.bean(Cluster.class).view().outlastsZone(code);
    }

    private StoreHealth health() {
        return core.bean(HealthAssessor.class).health();
    }
}
