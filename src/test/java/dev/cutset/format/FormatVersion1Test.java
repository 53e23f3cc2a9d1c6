package dev.cutset.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import dev.cutset.testing.Disks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** A data folder that release 1 wrote. Every later release must pass this test, with neither it nor the folder changed. */
class FormatVersion1Test {
    static final Path FIXTURE = Path.of("src/test/resources/format/v1");

    private Path folder;
    private List<FixtureObject> expected;

    @BeforeEach
    void copy(@TempDir Path temporary) throws IOException {
        folder = temporary;
        FileSystemUtils.copyRecursively(FIXTURE.resolve("data"), folder);
        expected = Files.readAllLines(FIXTURE.resolve("objects.tsv")).stream()
                .map(FixtureObject::parse)
                .toList();
    }

    @Test
    void opensReadsAndRebuildsEveryShard() throws IOException {
        assertThat(expected.stream()
                        .map(object -> object.codes().replaceFirst("\\(.*", ""))
                        .distinct())
                .as("families")
                .hasSize(11);
        try (TestCore core = new TestCore(folder)) {
            assertThat(FixtureObject.everythingIn(core)).isEqualTo(expected);
            assertThat(core.catalog().repairs().oldest(10)).hasSize(1);
            assertScrubsClean(core);
            List<Path> original = Disks.shardFiles(folder);

            for (int i = 1; i <= 8; i++) {
                Disks.wipe(core.folderOf("b" + i));
                core.bean(BackendOrders.class).replace("b" + i);
                core.settle();
                assertThat(core.bean(HealthAssessor.class).health()).matches(StoreHealth::isHealthy);
            }

            assertThat(Disks.shardFiles(folder)).hasSameSizeAs(original).doesNotContainAnyElementsOf(original);
            assertThat(FixtureObject.everythingIn(core)).isEqualTo(expected);
            assertScrubsClean(core);
        }
    }

    @Test
    void opensFromTheJournalAlone() throws IOException {
        Files.delete(folder.resolve("catalog/cutset.mv.db"));
        try (TestCore core = new TestCore(folder)) {
            assertThat(FixtureObject.everythingIn(core)).isEqualTo(expected);
        }
    }

    @Test
    void opensFromTheBackendsAlone() throws IOException {
        Disks.wipe(folder.resolve("catalog"));
        try (TestCore core = new TestCore(folder, "cutset.recover=true")) {
            assertThat(FixtureObject.everythingIn(core)).isEqualTo(expected);
        }
    }

    private static void assertScrubsClean(TestCore core) throws IOException {
        core.bean(Scrub.class).start();
        core.settle();
        ScrubStatus scrub = core.bean(Scrub.class).status();
        assertThat(scrub.checkedBytes()).isPositive().isEqualTo(scrub.totalBytes());
        assertThat(scrub.unclaimedShards()).isZero();
    }
}
