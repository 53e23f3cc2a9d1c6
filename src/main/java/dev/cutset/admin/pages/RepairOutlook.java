package dev.cutset.admin.pages;

import dev.cutset.admin.view.Obstacles;
import dev.cutset.catalog.Catalog;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.StoreHealth;
import java.time.Clock;
import org.springframework.stereotype.Component;
import org.springframework.ui.Model;

/** Fills in fragments/rebuild.html and the verdict from one assessment, so that a page cannot contradict itself. */
@Component
record RepairOutlook(
        HealthAssessor assessor, Obstacles obstacles, RepairControl control, Catalog catalog, Clock clock) {
    void addTo(Model model) {
        StoreHealth health = assessor.health();
        boolean paused = control.isPaused();
        model.addAttribute("health", health);
        model.addAttribute("paused", paused);
        model.addAttribute("verdict", SafetyVerdict.of(health, paused));
        model.addAttribute("rebuild", RebuildProgress.of(health, catalog.tallies(), control, clock.instant()));
        model.addAttribute(
                "obstacles", obstacles.to(health).stream().map(PageNotice::of).toList());
    }
}
