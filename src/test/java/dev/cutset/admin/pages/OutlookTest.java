package dev.cutset.admin.pages;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.admin.view.Obstacles;
import dev.cutset.admin.view.Obstacles.Obstacle;
import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.StoreHealth;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.RefusingFiles;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** What the overview says as an outage unfolds, with the clock in hand. */
class OutlookTest {
    private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");
    private static final String HEALED = "Every object is fully protected again.";

    @TempDir
    Path data;

    private final RefusingFiles files = new RefusingFiles();
    private TestCore core;

    @Test
    void eachStageOfAnOutageHasItsReasonAndOnlyTheLastIsCalledDone() throws IOException {
        try (var _ = startWithOneObject(6)) {
            assertThat(TrafficSeries.json(core.catalog().tallies())).isEmpty();

            Disks.wipe(core.folderOf("b3"));
            core.settle();
            assertThat(outlook()).containsExactly("Degraded", "Waiting");
            assertThat(obstacles()).contains("b3 is down", "given up in 10\u00A0s");

            core.waitOutGrace();
            core.settle();
            assertThat(outlook()).containsExactly("Degraded", "Blocked");
            assertThat(obstacles()).contains("No backend is left to rebuild onto", "Replace b3");

            core.clock.advance(Duration.ofSeconds(1));
            core.bean(BackendOrders.class).replace("b3");
            assertThat(outlook()).containsExactly("Repairing", "Unknown");

            core.settle();
            assertThat(outlook()).containsExactly("Protected", "Now");
            assertThat(obstacles()).isEmpty();
            assertThat(events())
                    .containsSubsequence("b3 went down.", "b3 is out of service.", "b3 is back in service.")
                    .containsOnlyOnce(HEALED);
            assertThat(lastPointOfTheChart()).containsExactly((long) MIB, MIB * 5L / 8, MIB * 5L / 8);

            core.clock.advance(Duration.ofDays(31));
            core.settle();
            assertThat(core.catalog().repairs().count()).isZero();
            assertThat(TrafficSeries.json(core.catalog().tallies())).isEmpty();
            assertThat(core.bean(RepairLedger.class).total().moved()).isEqualTo(MIB * 5L / 8);
        }
    }

    @Test
    void eachLossThatHealsBetweenTwoLooksIsNotedOnce() throws IOException {
        try (var _ = startWithOneObject(8)) {
            assertThat(events()).doesNotContain(HEALED);

            for (int losses = 1; losses <= 2; losses++) {
                core.bean(BackendOrders.class).fail(core.backendOf(core.blob("photos", "one"), 0));
                core.settleWithout(EventLog.class);
                assertThat(outlook()).containsExactly("Protected", "Now");

                core.settle();
                assertThat(events()).filteredOn(HEALED::equals).hasSize(losses);
            }
        }
    }

    @Test
    void aCatalogThatCannotBeWrittenIsAnObstacleUntilAWriteSucceeds() throws IOException {
        try (var _ = startWithOneObject(6)) {
            files.refuseUnder(data.resolve("catalog"), "No space left on device");
            assertThatThrownBy(() -> core.put("photos", "two", new byte[1])).isInstanceOf(CatalogException.class);
            core.catalog().update(_ -> {});
            assertThat(obstacles()).contains("The last change to the catalog failed", "No space left on device");

            files.stopRefusing();
            core.put("photos", "two", new byte[1]);
            await().atMost(Gateway.PATIENCE)
                    .untilAsserted(() -> assertThat(obstacles()).isEmpty());
        }
    }

    @Test
    void thePaceIsThatOfRecentRepairsAndFallsWhileNoneFinishes() {
        List<LedgerTally> periods =
                List.of(rebuilt(1_000_000, -300), rebuilt(200, -6), rebuilt(200, -4), rebuilt(200, -2));

        assertThat(RebuildProgress.bytesPerSecond(periods, OptionalLong.empty(), NOON))
                .isEqualTo(100);
        assertThat(RebuildProgress.bytesPerSecond(periods, OptionalLong.empty(), NOON.plusSeconds(6)))
                .isEqualTo(50);
    }

    @Test
    void aLoweredLimitSlowsThePaceAtOnce() {
        assertThat(RebuildProgress.bytesPerSecond(List.of(rebuilt(200, -2)), OptionalLong.of(25), NOON))
                .isEqualTo(10);
    }

    private TestCore startWithOneObject(int backends) throws IOException {
        core = new TestCore(
                data,
                new TestClock(),
                beans -> {
                    beans.registerBean(Obstacles.class);
                    beans.registerBean(EventLog.class);
                    beans.registerBean(FileLayer.class, () -> files);
                },
                "cutset.embedded-backends=" + backends);
        core.bucket("photos", "grouped(6,4,5,1)");
        core.put("photos", "one", Samples.bytes(1, MIB));
        core.settle();
        return core;
    }

    /** The first sentence of each, oldest first. */
    private List<String> events() {
        return core.bean(EventLog.class).latest(20).reversed().stream()
                .map(event -> event.text().replaceFirst("\\. .*", "."))
                .toList();
    }

    private static LedgerTally rebuilt(long bytes, int secondsFromNoon) {
        Instant began = NOON.plusSeconds(secondsFromNoon);
        var figures = new LedgerFigures(bytes * 5 / 2, bytes * 5 / 2, bytes * 4, bytes, 0, 0, bytes * 5 / 2, 0);
        return new LedgerTally(LedgerTally.TallyGrouping.PERIOD, "", began, began.plusSeconds(2), 1, 0, figures);
    }

    private List<String> outlook() {
        StoreHealth health = core.bean(HealthAssessor.class).health();
        var rebuild = RebuildProgress.of(
                health, core.catalog().tallies(), core.bean(RepairControl.class), core.clock.instant());
        return List.of(SafetyVerdict.of(health, false).word(), rebuild.timeLeft());
    }

    private String obstacles() {
        List<Obstacle> all =
                core.bean(Obstacles.class).to(core.bean(HealthAssessor.class).health());
        return String.join(
                " ",
                all.stream()
                        .map(obstacle -> obstacle.cause() + " " + obstacle.remedy())
                        .toList());
    }

    private List<Long> lastPointOfTheChart() {
        return JsonMapper.shared()
                .readTree(TrafficSeries.json(core.catalog().tallies()).orElseThrow())
                .valueStream()
                .skip(1)
                .map(column -> column.get(column.size() - 1).asLong())
                .toList();
    }
}
