package dev.cutset.maintenance.scrub;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Precondition;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ScrubTest extends OnFreshCluster {
    enum Rot {
        FLIPPED_DATA,
        FLIPPED_CHECKSUM,
        FLIPPED_FOOTER,
        TRUNCATED,
        LENGTHENED,
        MISSING,
        UNOPENABLE,
        ANOTHER_BLOBS,
        FORGED
    }

    @ParameterizedTest
    @EnumSource
    void findsRotAndHasItRepairedAtTheBound(Rot rot) throws IOException {
        Blob blob = store("rotten", 5 * MIB);
        Blob twin = store("good", rot == Rot.ANOTHER_BLOBS ? 5 * MIB : 100);
        Path file = core.fileOf(blob, 5);
        switch (rot) {
            case FLIPPED_DATA -> Disks.flipBit(file, blob.geometry().sliceOffset(1) + 7);
            case FLIPPED_CHECKSUM -> Disks.flipBit(file, blob.geometry().payloadBytes(0));
            case FLIPPED_FOOTER -> Disks.flipBit(file, Files.size(file) - 30);
            case TRUNCATED -> Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) - 1));
            case LENGTHENED -> Files.write(file, new byte[1], StandardOpenOption.APPEND);
            case MISSING -> Files.delete(file);
            case UNOPENABLE -> {
                Files.delete(file);
                Files.createSymbolicLink(file, file);
            }
            case ANOTHER_BLOBS -> Files.copy(core.fileOf(twin, 5), file, StandardCopyOption.REPLACE_EXISTING);
            case FORGED -> Disks.forge(file, blob, 5);
        }

        assertThat(scrubNow().corruptShards()).isEqualTo(1);

        assertThat(core.catalog().repairs().oldest(10)).singleElement().satisfies(repair -> {
            assertThat(repair.newcomers()).extracting(LedgerRow.Newcomer::shard).containsExactly(5);
            assertThat(repair.figures().moved()).isEqualTo(5 * blob.geometry().shardBytes() / 2);
        });
        assertHealed();
        assertThat(scrubNow().corruptShards()).isZero();
    }

    @Test
    void findsTwoShardsOfOneBlobThatWereSwapped() throws IOException {
        Blob blob = store("swapped", 50_000);
        byte[] first = Files.readAllBytes(core.fileOf(blob, 0));
        Files.copy(core.fileOf(blob, 1), core.fileOf(blob, 0), StandardCopyOption.REPLACE_EXISTING);
        Files.write(core.fileOf(blob, 1), first);

        assertThat(scrubNow().corruptShards()).isEqualTo(2);
        assertHealed();
    }

    @Test
    void aReadReportsRotAsAScrubDoes() throws IOException {
        Blob blob = store("rotten", 50_000);
        Disks.flipBit(core.fileOf(blob, 0), 3);

        assertAllReadable();

        assertThat(health().degradedObjects()).isEqualTo(1);
        core.settle();
        assertThat(core.bean(RepairLedger.class).total().moved())
                .isEqualTo(5 * blob.geometry().shardBytes() / 2);
        assertHealed();
    }

    @Test
    void checksEveryByteAndGoesOnDuringARepairPause() throws IOException {
        storeSeveral(40);
        Blob empty = store("empty", 0);
        Files.delete(core.fileOf(empty, 2));
        core.bean(RepairControl.class).setPaused(true);

        assertThat(scrub().start().running()).isTrue();
        assertThat(scrub().status().running()).isTrue();
        core.settle();

        assertThat(scrub().status())
                .isEqualTo(new ScrubStatus(
                        false,
                        40 * 30_000,
                        1,
                        40 * 30_000,
                        0,
                        0,
                        core.clock.instant(),
                        core.clock.instant(),
                        core.clock.instant().plus(Duration.ofDays(14))));
        assertThat(health().degradedObjects()).isEqualTo(1);
        assertThat(scrubNow().corruptShards()).as("it is still corrupt").isEqualTo(1);
    }

    @Test
    void aBackendThatIsAwayIsNeitherCheckedNorBlamed() throws IOException {
        Blob blob = store("object", 20_000);
        core.backend(core.backendOf(blob, 0)).inject(Fault.failing(GuardedCall.READ));
        Path disk = unmount(core.backendOf(blob, 1));

        scrub().start();
        scrub().step();
        mount(core.backendOf(blob, 1), disk);
        core.settle();

        assertThat(scrub().status())
                .extracting(ScrubStatus::checkedBytes, ScrubStatus::corruptShards, ScrubStatus::skippedShards)
                .containsExactly(20_000L, 0L, 2L);
        assertThat(core.blob(BUCKET, "object")).isEqualTo(blob);
    }

    @Test
    void aShardOfANewerFormatIsNotRepairedOver() throws IOException {
        Blob blob = store("object", 20_000);
        Disks.setFormatVersion(core.fileOf(blob, 0), 2);

        assertThat(scrubNow())
                .extracting(ScrubStatus::corruptShards, ScrubStatus::skippedShards)
                .containsExactly(0L, 1L);
        assertThat(core.blob(BUCKET, "object")).isEqualTo(blob);
    }

    @Test
    void runsOnItsSchedule() throws IOException {
        Disks.flipBit(core.fileOf(store("object", 20_000), 4), 0);
        core.settle();
        core.clock.advance(Duration.ofDays(13));
        core.restartServices();
        core.settle();
        assertThat(scrub().status().started()).isNull();

        core.clock.advance(Duration.ofDays(1));
        core.settle();

        assertThat(scrub().status().lastFinished()).isEqualTo(core.clock.instant());
        assertThat(scrub().status().corruptShards()).isEqualTo(1);
    }

    @Nested
    class AtOneMegabyteASecond extends OnFreshCluster {
        @Override
        protected TestCore open(Path folder) {
            return new TestCore(folder, "cutset.scrub.max-rate=1MB", "cutset.scrub.interval=0");
        }

        @Test
        void keepsToItsRateAndResumesAfterARestart() throws IOException {
            for (int i = 0; i < 30; i++) {
                store("object " + i, 200_000);
            }
            core.bean(Scrub.class).start();
            for (int second = 1; second <= 5; second++) {
                work(4);
                assertThat(bytesRead()).isBetween((second - 1L) * MIB, (second + 1L) * MIB);
            }
            long checkedBefore = core.bean(Scrub.class).status().checkedBytes();

            core.restart();
            work(40);

            assertThat(checkedBefore).isGreaterThan(3L * MIB);
            assertThat(core.bean(Scrub.class).status())
                    .extracting(ScrubStatus::running, ScrubStatus::checkedBytes, ScrubStatus::nextDue)
                    .containsExactly(false, 30 * 300_000L, null);
            assertThat(bytesRead())
                    .as("with checksums and footers")
                    .isBetween(9_000_000 - checkedBefore, 9_100_000 - checkedBefore);
        }

        @Test
        void anObjectThatIsDeletedMidwayIsNotDamage() throws IOException {
            store("large", 9 * MIB);
            core.bean(Scrub.class).start();
            work(1);
            assertThat(bytesRead()).isBetween(6L * MIB, 7L * MIB);
            store("next", 100);
            core.objects().delete(BUCKET, "large", Precondition.NONE);

            work(80);

            assertThat(core.bean(Scrub.class).status())
                    .extracting(ScrubStatus::running, ScrubStatus::corruptShards)
                    .containsExactly(false, 0L);
        }

        private void work(int quarterSeconds) throws IOException {
            for (int i = 0; i < quarterSeconds; i++) {
                core.settle();
                core.clock.advance(Duration.ofMillis(250));
            }
        }

        private long bytesRead() {
            return core.bean(Cluster.class).clients().stream()
                    .mapToLong(client -> core.backend(client.name()).bytesRead.get())
                    .sum();
        }
    }

    private Scrub scrub() {
        return core.bean(Scrub.class);
    }

    private ScrubStatus scrubNow() throws IOException {
        scrub().start();
        core.settle();
        return scrub().status();
    }
}
