package dev.cutset.admin.pages;

import dev.cutset.admin.view.Obstacles;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairsUnderWay;
import dev.cutset.repair.StoreHealth;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.springframework.stereotype.Component;
import org.springframework.ui.Model;

/** Fills in fragments/rebuild.html and the verdict from one assessment, so that a page cannot contradict itself. */
@Component
record RepairOutlook(
        HealthAssessor assessor,
        Obstacles obstacles,
        RepairControl control,
        RepairsUnderWay underWay,
        RebuildPace pace,
        Catalog catalog,
        Clock clock) {
    /** A longer rebuild is summed by its incidents, which are few, and not by periods. */
    private static final Duration SHORT_REBUILD = Duration.ofMinutes(10);

    private static final int MAX_TALLIES = 1000;

    void addTo(Model model) {
        StoreHealth health = assessor.health();
        boolean paused = control.isPaused();
        model.addAttribute("health", health);
        model.addAttribute("paused", paused);
        model.addAttribute("verdict", SafetyVerdict.of(health, paused));
        model.addAttribute("rebuild", progress(health, paused));
        model.addAttribute(
                "obstacles", obstacles.to(health).stream().map(PageNotice::of).toList());
    }

    RebuildProgress progress(StoreHealth health, boolean paused) {
        Instant since = health.oldestQueued();
        return RebuildProgress.of(
                health,
                since == null ? 0 : rebuiltSince(since),
                underWay.total().rebuilt(),
                paused,
                pace.bytesPerSecond());
    }

    private long rebuiltSince(Instant since) {
        Instant now = clock.instant();
        TallyGrouping grouping =
                since.isAfter(now.minus(SHORT_REBUILD)) ? TallyGrouping.PERIOD : TallyGrouping.INCIDENT;
        return catalog.tallies().between(grouping, since, now.plus(SHORT_REBUILD), MAX_TALLIES).stream()
                .mapToLong(tally -> tally.figures().rebuilt())
                .sum();
    }
}
