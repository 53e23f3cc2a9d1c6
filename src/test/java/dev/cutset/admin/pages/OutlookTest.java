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
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.maintenance.drill.Drill;
import dev.cutset.object.Precondition;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairScheduler;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.RefusingFiles;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** What the overview says as an outage unfolds, with the clock in hand. */
class OutlookTest {
    private static final long MOVED_BY_A_STRIPE = 5L * MIB / 2;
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
            assertThat(lastPointOfTheChart()).containsExactly((long) MIB, MIB * 5L / 8, MIB * 5L / 8, MIB * 5L / 8);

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
    void oneLargeBlobShowsItsProgressAndATimeThatOutlastsAPauseAndANewLimit() throws IOException {
        try (var _ = startWithOneObject(8)) {
            core.objects().delete("photos", "one", Precondition.NONE);
            core.put("photos", "large", Samples.bytes(2, 48 * MIB));
            RepairControl control = core.bean(RepairControl.class);
            control.setMaxRate(OptionalLong.of(MOVED_BY_A_STRIPE / 10));
            core.bean(BackendOrders.class).fail(core.backendOf(core.blob("photos", "large"), 0));
            core.bean(RepairScheduler.class).step();
            await().atMost(Gateway.PATIENCE).until(() -> sharesSent() > 0);
            runUntilRebuilt(1, 1);
            runUntilRebuilt(2, 10);
            runUntilRebuilt(3, 10);
            assertThat(progress().outstandingBytes()).isEqualTo(9 * MIB);
            assertThat(secondsLeft()).isBetween(45.0, 180.0);

            control.setPaused(true);
            runUntilRebuilt(3, 180);
            control.setPaused(false);
            runUntilRebuilt(4, 1);
            assertThat(secondsLeft()).isBetween(40.0, 160.0);

            control.setMaxRate(OptionalLong.of(MOVED_BY_A_STRIPE / 100));
            assertThat(secondsLeft()).isBetween(400.0, 1600.0);
            control.setMaxRate(OptionalLong.of(MOVED_BY_A_STRIPE));
            assertThat(progress().timeLeft()).isEqualTo("Unknown");
            for (int stripes = 5; stripes <= 7; stripes++) {
                runUntilRebuilt(stripes, 1);
            }
            assertThat(secondsLeft()).isBetween(2.5, 10.0);

            core.objects().delete("photos", "large", Precondition.NONE);
            runUntilRebuilt(0, 1);
            control.setMaxRate(OptionalLong.empty());
            core.settle();
            LedgerTally incident = core.catalog()
                    .tallies()
                    .newest(LedgerTally.TallyGrouping.INCIDENT, 0, 1)
                    .getFirst();
            assertThat(incident.failures()).isZero();
            assertThat(incident.figures().moved()).isBetween(7 * MOVED_BY_A_STRIPE, 8 * MOVED_BY_A_STRIPE);
        }
    }

    /** Lets so many seconds pass, in which the worker gets as far as the limit allows, and then takes a reading. */
    private void runUntilRebuilt(int stripes, int seconds) throws IOException {
        RepairScheduler scheduler = core.bean(RepairScheduler.class);
        core.clock.advance(Duration.ofSeconds(seconds));
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(10))
                .until(() -> stripes == 0 || sharesSent() >= stripes * MOVED_BY_A_STRIPE);
        await().atMost(Gateway.PATIENCE).pollInSameThread().untilAsserted(() -> {
            scheduler.step();
            assertThat(progress().rebuiltBytes()).isEqualTo((long) stripes * MIB);
        });
        core.bean(RebuildPace.class).step();
    }

    @Test
    void failuresThatABlobSuffersTogetherAreOneIncidentWithAllTheirNamesAndItsTimeAtRisk() throws IOException {
        try (var _ = startWithOneObject(8)) {
            Instant began = core.clock.instant();
            List<String> failed = Stream.of(0, 1)
                    .map(index -> core.backendOf(core.blob("photos", "one"), index))
                    .sorted()
                    .toList();
            for (String backend : failed) {
                core.bean(BackendOrders.class).fail(backend);
                core.clock.advance(Duration.ofMinutes(1));
            }
            core.settle();

            assertThat(core.catalog().tallies().newest(LedgerTally.TallyGrouping.INCIDENT, 0, 9))
                    .singleElement()
                    .satisfies(tally -> {
                        assertThat(tally.name())
                                .isEqualTo(String.join(" and ", failed) + " failed by " + began.plusSeconds(60));
                        assertThat(new RepairsPage.Incident(tally, List.of()).timeAtRisk())
                                .hasMinutes(2);
                    });
        }
    }

    @Test
    void anOldDiskThatWouldSaveTheDataIsStillNamedOnceItHasBeenReplaced() throws IOException {
        try (var _ = startWithOneObject(6)) {
            List.of("b1", "b2", "b3").forEach(core.bean(BackendOrders.class)::fail);
            Disks.wipe(core.folderOf("b3"));
            core.bean(BackendOrders.class).replace("b3");
            assertThat(obstacles()).contains("b1, b2 and b3 (the old disk, which was replaced)");
        }
    }

    @Test
    void aDrillWarnsOfTheLastMarginAndQueuesTheRotThatItMeets() throws IOException {
        try (var _ = startWithOneObject(8)) {
            Blob blob = core.blob("photos", "one");
            List<String> two = List.of(core.backendOf(blob, 0), core.backendOf(blob, 1));
            assertThat(DrillFindings.of(core.bean(Drill.class).run(two)).headline())
                    .endsWith("could lose data");

            Files.write(core.fileOf(blob, 2), new byte[100]);
            assertThat(DrillFindings.of(core.bean(Drill.class).run(two.subList(0, 1)))
                            .headline())
                    .contains("might be unreadable");
            assertThat(core.bean(HealthAssessor.class).health().queuedBlobs()).isOne();
            core.settle();
            assertThat(outlook()).containsExactly("Protected", "Now");

            Files.write(core.fileOf(core.blob("photos", "one"), 2), new byte[100]);
            assertThat(DrillFindings.of(core.bean(Drill.class).run(two)).headline())
                    .endsWith("1 object would be unreadable");
        }
    }

    private TestCore startWithOneObject(int backends) throws IOException {
        core = new TestCore(
                data,
                new TestClock(),
                beans -> {
                    beans.registerBean(Obstacles.class);
                    beans.registerBean(EventLog.class);
                    beans.registerBean(RebuildPace.class);
                    beans.registerBean(RepairOutlook.class);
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

    private RebuildProgress progress() {
        return core.bean(RepairOutlook.class)
                .progress(
                        core.bean(HealthAssessor.class).health(),
                        core.bean(RepairControl.class).isPaused());
    }

    private double secondsLeft() {
        return progress().outstandingBytes()
                / core.bean(RebuildPace.class).bytesPerSecond().orElseThrow();
    }

    private long sharesSent() {
        return IntStream.rangeClosed(1, 8)
                .mapToLong(i -> core.backend("b" + i).shareBytes.get())
                .sum();
    }

    private List<String> outlook() {
        return List.of(
                SafetyVerdict.of(core.bean(HealthAssessor.class).health(), false)
                        .word(),
                progress().timeLeft());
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
