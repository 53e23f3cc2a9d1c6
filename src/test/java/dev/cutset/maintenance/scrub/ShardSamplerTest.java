package dev.cutset.maintenance.scrub;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.Slot;
import dev.cutset.repair.RepairScheduler;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ShardSamplerTest extends OnFreshCluster {
    @Test
    void aDiskThatKeepsOnlyItsMarkerIsNoticedInAMinuteAndRefilled() throws IOException {
        for (int i = 0; i < 110; i++) {
            store("object " + i, 100);
        }
        int lost = filesOn("b2").size();
        Disks.wipe(core.folderOf("b2").resolve("shards"));
        core.settle();
        assertThat(health().isHealthy()).isTrue();

        core.clock.advance(Duration.ofMinutes(1));
        core.settleWithout(RepairScheduler.class);

        assertThat(damagedShards()).isEqualTo(lost).isGreaterThan(50);
        assertThat(health().isHealthy()).isFalse();
        core.settle();
        assertHealed();
    }

    @Test
    void aDiskThatIsUnmountedOrSoundIsNotBlamedAndNoShardIsRead() throws IOException {
        storeSeveral(8);
        core.settle();
        Path disk = unmount("b2");

        core.clock.advance(Duration.ofMinutes(1));

        assertThat(core.bean(ShardSampler.class).step()).isFalse();
        assertThat(damagedShards()).isZero();
        assertThat(core.backend("b1").bytesRead).hasValue(0);
        mount("b2", disk);
    }

    private long damagedShards() {
        return blobs().stream()
                .flatMap(blob -> blob.slots().stream())
                .filter(Slot::damaged)
                .count();
    }
}
