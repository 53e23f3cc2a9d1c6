package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.object.Precondition;
import dev.cutset.repair.RepairControl;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class BackendStatesTest extends OnFreshCluster {
    @Test
    void aRebootWithinTheGracePeriodCostsNoTraffic() throws IOException {
        storeSeveral(10);
        Path disk = unmount("b1");
        core.probe();
        core.clock.advance(core.bean(BackendProber.class).grace().minusMillis(1));
        core.settle();

        assertThat(disk("b1").state()).isEqualTo(BackendState.DOWN);
        assertThat(health().blobsInGrace()).isPositive().isEqualTo(health().degradedObjects());

        mount("b1", disk);
        core.settle();
        assertThat(disk("b1").state()).isEqualTo(BackendState.UP);
        assertThat(core.catalog().repairs().count()).isZero();
        assertHealed();
    }

    @Test
    void aDiskThatTimedOutReturnsByItselfAndLosesItsSupersededShards() throws IOException {
        storeSeveral(10);
        Path disk = unmount("b1");
        core.waitOutGrace();
        core.settle();
        assertThat(disk("b1").state()).isEqualTo(BackendState.FAILED);
        assertThat(Disks.shardFiles(disk))
                .hasSize((int) core.catalog().repairs().count())
                .isNotEmpty();

        mount("b1", disk);
        core.settle();

        assertThat(disk("b1").state()).isEqualTo(BackendState.UP);
        assertThat(filesOn("b1")).isEmpty();
        assertHealed();
    }

    @Test
    void aDiskThatTheAdministratorFailedStaysOutAndKeepsItsShardsUntilReplaced() throws IOException {
        storeSeveral(10);
        core.bean(RepairControl.class).setPaused(true);
        List<Path> held = filesOn("b1");

        assertThat(orders().fail("b1").state()).isEqualTo(BackendState.FAILED);
        assertThat(health().degradedObjects()).isEqualTo(held.size());
        core.restartServices();
        storeSeveral(5);
        settleLater();
        assertThat(disk("b1").state()).isEqualTo(BackendState.FAILED);
        assertThatThrownBy(() -> orders().drain("b1")).hasMessageContaining("cannot be copied");

        assertThat(orders().replace("b1").state()).isEqualTo(BackendState.UP);
        assertThat(filesOn("b1")).isEqualTo(held);
        assertHealed();
    }

    @Test
    void anEmptyDiskIsUsedOnlyOnTheAdministratorsWord() throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        storeSeveral(3);
        Disks.wipe(core.folderOf("b1"));
        core.settle();
        assertThat(core.folderOf("b1")).doesNotExist();

        Disk fresh = orders().replace("b1");

        assertThat(fresh).extracting(Disk::state, Disk::number).containsExactly(BackendState.UP, 9);
        assertThat(health().degradedObjects()).isEqualTo(3);
        core.settle();
        assertThat(filesOn("b1")).hasSize(3);
        assertThat(core.catalog().garbage().count()).isZero();
        assertHealed();
    }

    @Test
    void aProbeInTheMiddleOfAReplaceDoesNotRefuseIt() throws IOException {
        Disks.wipe(core.folderOf("b1"));
        AtomicBoolean probed = new AtomicBoolean();
        core.backend("b1").inject(call -> {
            if (call == GuardedCall.LIST && !probed.getAndSet(true)) {
                core.probe();
            }
        });

        assertThat(orders().replace("b1").state()).isEqualTo(BackendState.UP);
        assertThat(probed).isTrue();
    }

    @Test
    void aDiskThatLostOnlyItsMarkerGetsItBack() throws IOException {
        storeSeveral(10);
        Files.delete(core.folderOf("b1").resolve("cutset-backend"));
        core.probe();

        assertThat(orders().replace("b1")).extracting(Disk::state, Disk::number).containsExactly(BackendState.UP, 1);
        assertHealed();
    }

    @Test
    void aUsedDiskWithoutAMarkerIsNeverWiped() throws IOException {
        Disks.wipe(core.folderOf("b1"));
        Path stranger = Files.createDirectories(core.folderOf("b1").resolve("shards/00"))
                .resolve(new ShardId(new UUID(0, 1), 0, 0).toString());
        Files.writeString(stranger, "someone's data");

        assertThatThrownBy(() -> orders().replace("b1")).hasMessageContaining("never wipes a used disk");
        assertThat(stranger).hasContent("someone's data");
        assertThat(core.folderOf("b1").resolve("cutset-backend")).doesNotExist();
    }

    @Test
    void aCloneOfADiskInServiceIsRefused() throws IOException {
        Files.copy(
                core.folderOf("b2").resolve("cutset-backend"),
                core.folderOf("b1").resolve("cutset-backend"),
                StandardCopyOption.REPLACE_EXISTING);

        assertThatThrownBy(() -> orders().replace("b1"))
                .hasMessage("b1 holds a copy of the disk of b2, which is in service.");
    }

    @Test
    void aFormerDiskCanBePutBackToSaveItsObjects() throws IOException {
        Blob blob = store("object", 20_000);
        String name = core.backendOf(blob, 0);
        Disks.wipe(core.folderOf(core.backendOf(blob, 1)));
        Disks.wipe(core.folderOf(core.backendOf(blob, 2)));
        Path former = unmount(name);
        orders().replace(name);
        core.waitOutGrace();
        core.settle();
        assertThat(health().unreadableObjects()).isEqualTo(1);

        unmount(name);
        mount(name, former);
        core.probe();
        assertThat(disk(name).problem()).startsWith("It holds a former disk of " + name);
        orders().replace(name);

        core.settle();
        assertHealed();
    }

    @Test
    void aDiskThatStaysAwayKeepsNoGarbageOnTheOthers() throws IOException {
        Blob blob = store("object", 20_000);
        String returning = core.backendOf(blob, 5);
        unmount(core.backendOf(blob, 0));
        Path disk = unmount(returning);
        core.objects().delete(BUCKET, "object", Precondition.NONE);
        core.settle();

        mount(returning, disk);
        core.settle();

        assertThat(Disks.shardFiles(core.dataDir.resolve("backends"))).isEmpty();
    }

    @Test
    void aBackendThatLeavesTheConfigurationIsRebuiltAfterTheGracePeriod() throws IOException {
        storeSeveral(10);

        core.restart("cutset.embedded-backends=7");

        assertThat(disk("b8").problem()).isEqualTo("It is no longer in the configuration.");
        assertThatThrownBy(() -> orders().replace("b8")).hasMessageContaining("not in this gateway's configuration");
        core.waitOutGrace();
        core.settle();
        core.restart();
        core.settle();
        assertThat(filesOn("b8")).isEmpty();
        assertHealed();
    }

    @Test
    void anUnknownNameIsAnsweredWithTheKnownOnes() {
        assertThatThrownBy(() -> orders().fail("b9")).hasMessageContaining("There are b1, b2, b3");
    }
}
