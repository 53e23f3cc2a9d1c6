package dev.cutset.maintenance.recode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.WriteAvailability;
import dev.cutset.repair.RepairControl;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Three machines with four disks each, of which one goes away. */
class StandInTest extends OnFreshCluster {
    private static final String CODE = "grouped(9,6,8,1)";

    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, Zones.backends(folder.resolve("backends"), "a1 a2 a3 a4 b1 b2 b3 b4 c1 c2 c3 c4"));
    }

    @BeforeEach
    void chooseCode() {
        core.bucket(BUCKET, CODE);
    }

    @Test
    void writesOfEveryKindOutlastAFurtherZoneAndAreRewrittenWhenTheFirstIsBack() throws IOException {
        Blob before = store("before", 200_000);
        setAway("c", true);
        assertThat(store("during", 200_000).code()).isEqualTo(CodeSpec.reedSolomon(8, 4));
        Map<String, byte[]> group = Map.of("one", Samples.bytes(1, 100), "two", Samples.bytes(2, 100));
        core.putGroup(BUCKET, group);
        stored.putAll(group);
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(BUCKET, "parts", Map.of());
        core.putPart(upload, 1, Samples.bytes(3, 200_000));
        core.settle();

        assertThat(core.bean(WriteAvailability.class).refusals()).isEmpty();
        assertThat(status().blobs()).isEqualTo(3);
        assertThat(status().storedBytes()).isEqualTo(2 * status().bytes()).isBetween(800_000L, 802_000L);
        assertThat(status().writes())
                .containsExactly(
                        new StandInStatus.StandInWrites(List.of(BUCKET), CODE, "reed-solomon(8,4,4,1)", 1.5, 2));

        setAway("a", true);
        assertThat(core.get(BUCKET, "during")).isEqualTo(stored.get("during"));
        assertThatThrownBy(() -> core.put(BUCKET, "refused", new byte[1])).hasMessageContaining("a1, a2, a3, a4, c1");
        setAway("a", false);
        setAway("c", false);
        core.bean(RepairControl.class).setPaused(true);
        core.restartServices();
        core.settle();
        assertThat(status().blobs()).isEqualTo(3);

        core.bean(RepairControl.class).setPaused(false);
        core.settle();
        assertThat(status().blobs()).as("the part of the open upload").isEqualTo(1);
        uploads = core.bean(Uploads.class);
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);
        stored.put("parts", Samples.bytes(3, 200_000));
        settleLater();
        assertThat(status()).isEqualTo(new StandInStatus(0, 0, 0, List.of()));
        assertThat(blobs())
                .allMatch(blob -> blob.slots().size() == 9 && blob.code().k() == 6);
        assertThat(core.blob(BUCKET, "during").code()).hasToString(CODE);
        assertThat(core.blob(BUCKET, "before")).isEqualTo(before);
        assertHealed();
    }

    @Test
    void theSecondTryOfAWriteIsTakenBeforeAnyProbeHasNoticed() throws IOException {
        core.bucket(BUCKET, "grouped(6,4,5,1)");
        List<String> zone = List.of("c1", "c2", "c3", "c4");
        // Only the two that the write has chosen show that they are gone.
        zone.forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.PROBE, GuardedCall.COMMIT)));
        assertThatThrownBy(() -> core.put(BUCKET, "key", new byte[1])).isInstanceOf(StoreException.class);

        assertThat(store("key", 1).code()).isEqualTo(CodeSpec.reedSolomon(6, 3));
    }

    @Test
    void aZoneThatHasFailedIsStoodInForUntilItIsForgotten() throws IOException {
        core.bucket(BUCKET, "grouped(6,4,5,1)");
        store("before", 200_000);
        setAway("c", true);
        core.waitOutGrace();
        assertThat(store("during", 200_000).standIn()).isTrue();
        store("small", 100);
        core.pack();
        settleLater();
        assertThat(status().blobs())
                .as("neither rewritten nor packed into a code that two zones cannot keep")
                .isEqualTo(2);

        List.of("c1", "c2", "c3", "c4").forEach(core.bean(BackendMembership.class)::forget);
        settleLater();
        assertThat(core.blob(BUCKET, "during").code()).hasToString("grouped(6,4,5,1)");
        assertAllReadable();
    }

    @Test
    void aFullZoneIsNoReasonForAWiderCode() {
        List.of("c1", "c2", "c3", "c4")
                .forEach(name ->
                        core.backend(name).alterProbes(probe -> new ProbeAnswer(probe.marker(), 1L << 30, 0, false)));
        core.probe();
        assertThatThrownBy(() -> core.put(BUCKET, "key", new byte[1])).hasMessageContaining("full");
        assertThat(status().writes()).isEmpty();
    }

    @Test
    void blobsThatARecoveryFindsInTheLogOrInTheirFootersAreStillRewritten() throws IOException {
        setAway("c", true);
        store("logged", 200_000);
        core.settle();
        core.bean(Cluster.class).clients().stream()
                .filter(client -> !client.zone().equals("c"))
                .forEach(client -> core.backend(client.name()).inject(Fault.failing(GuardedCall.LOG)));
        store("adopted", 200_000);
        core.close();
        Disks.wipe(core.dataDir.resolve("catalog"));

        core.restart("cutset.recover=true");
        settleLater();
        assertThat(blobs()).hasSize(2).allMatch(blob -> blob.code().toString().equals(CODE));
        assertHealed();
    }

    private void setAway(String zone, boolean away) {
        for (int disk = 1; disk <= 4; disk++) {
            core.backend(zone + disk).inject(away ? Fault.failing(GuardedCall.values()) : Fault.NONE);
        }
        core.probe();
    }

    private StandInStatus status() {
        return core.bean(StandInRewrites.class).status();
    }
}
