package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code -Dsimulation.seeds=10000} runs more seeds, {@code -Dsimulation.first=N} starts at seed N, and {@code -Dsimulation.failures=1} stops at the first that fails. */
class SimulationTest {
    private static final long FIRST = Long.getLong("simulation.first", 1);
    private static final int SEEDS = Integer.getInteger("simulation.seeds", 100);
    private static final int REPORT_EVERY = 100;
    private static final int MAX_FAILURES = Integer.getInteger("simulation.failures", 5);

    private static Rig rig;

    @BeforeAll
    static void start(@TempDir Path folder) {
        rig = new Rig(folder);
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    @Test
    void nothingIsLostAndEverythingHeals() throws IOException {
        Map<String, Long> events = new TreeMap<>();
        List<AssertionError> failures = new ArrayList<>();
        for (int done = 1; done <= SEEDS && failures.size() < MAX_FAILURES; done++) {
            try {
                run(FIRST + done - 1).events.forEach((event, count) -> events.merge(event, count, Long::sum));
            } catch (AssertionError e) {
                System.out.println(e.getMessage());
                failures.add(e);
            }
            if (done % REPORT_EVERY == 0) {
                System.out.println("Simulated " + done + " seeds, of which " + failures.size() + " failed: " + events);
            }
        }
        if (!failures.isEmpty()) {
            throw failures.getFirst();
        }
        if (SEEDS >= REPORT_EVERY) {
            assertThat(events)
                    .containsKeys(
                            "read",
                            "read packed",
                            "put group",
                            "open noncurrent",
                            "version deleted",
                            "marker deleted",
                            "delete refused",
                            "lock refused",
                            "expired",
                            "expired under a marker",
                            "noncurrent expired",
                            "marker expired",
                            "spared for its lock",
                            "packing goes on",
                            "repair of several",
                            "read refused",
                            "write refused",
                            "rot",
                            "disk destroyed",
                            "swapped",
                            "restart",
                            "meanwhile",
                            "repaired",
                            "repaired on retry",
                            "repair failed",
                            "moved",
                            "drained",
                            "rewritten",
                            "late READ",
                            "late WRITE",
                            "late COMMIT",
                            "late LOG",
                            "read despite a liar",
                            "liar named",
                            "true again",
                            "zone away",
                            "stood in",
                            "joined",
                            "forgotten",
                            "forgetting refused",
                            "rebalanced",
                            "cut off",
                            "frozen");
        }
        if (SEEDS >= 2 * REPORT_EVERY) {
            assertThat(events).containsKey("late DELETE");
        }
    }

    @Test
    void aSeedTellsTheSameStoryEveryTime() throws IOException {
        boolean hadLateCallsOfTwoGateways = false;
        for (long seed = 1; seed <= 3 || !hadLateCallsOfTwoGateways; seed++) {
            assertThat(seed)
                    .as("seeds tried for one with a hang on the second gateway")
                    .isLessThan(100);
            List<String> story = run(seed).story;
            boolean hasThem = story.stream().anyMatch(line -> line.matches(".*: late .* for g2"));
            if (seed <= 3 || hasThem) {
                assertThat(run(seed).story).isEqualTo(story);
            }
            hadLateCallsOfTwoGateways |= hasThem;
        }
    }

    private static World run(long seed) throws IOException {
        World world = new World(rig, seed);
        try {
            new Simulation(world).run();
            return world;
        } catch (IOException | RuntimeException | AssertionError e) {
            throw new AssertionError(
                    "Seed " + seed + " failed. Repeat it with -Dsimulation.first=" + seed + " -Dsimulation.seeds=1\n  "
                            + String.join("\n  ", world.story) + "\n" + e,
                    e);
        }
    }
}
