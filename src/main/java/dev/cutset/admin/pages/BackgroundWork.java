package dev.cutset.admin.pages;

import dev.cutset.maintenance.move.DrainProgress;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.move.Rebalance;
import dev.cutset.maintenance.move.RebalanceProgress;
import dev.cutset.maintenance.recode.StandInRewrites;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.pack.Repacker;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Fills in how the long jobs on the backends stand: drains, the rebalance, stand-in codes, packing and the scrub. */
@Controller
final class BackgroundWork {
    /** Counting the packing backlog reads a row for each waiting blob, so pages spend no more than a twentieth of the time on it. */
    private static final int REST_FOR_EACH_COUNT = 20;

    private record PackReading(Repacker.PackStatus status, Instant goodUntil) {}

    private final Drains drains;
    private final Rebalance rebalance;
    private final StandInRewrites standIns;
    private final Repacker repacker;
    private final Scrub scrub;
    private final Clock clock;
    private volatile @Nullable PackReading packing;

    BackgroundWork(
            Drains drains, Rebalance rebalance, StandInRewrites standIns, Repacker repacker, Scrub scrub, Clock clock) {
        this.drains = drains;
        this.rebalance = rebalance;
        this.standIns = standIns;
        this.repacker = repacker;
        this.scrub = scrub;
        this.clock = clock;
    }

    void addTo(Model model) {
        RebalanceProgress evening = rebalance.progress();
        model.addAttribute(
                "drains", drains.all().stream().collect(Collectors.toMap(DrainProgress::backend, drain -> drain)));
        model.addAttribute("rebalance", evening);
        model.addAttribute(
                "shares",
                evening.backends().stream()
                        .collect(Collectors.toMap(
                                RebalanceProgress.BackendShare::name, RebalanceProgress.BackendShare::shareBytes)));
        model.addAttribute("standIn", standIns.status());
        model.addAttribute("packing", packing());
        model.addAttribute("scrub", scrub.status());
    }

    @PostMapping("/pack")
    String packNow(RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    repacker.start();
                    packing = null;
                    return new PageNotice(StatusTone.INFO, "You asked for everything that waits to be packed.", "");
                })
                .showOn(BackendsPage.ADDRESS, redirect);
    }

    private Repacker.PackStatus packing() {
        PackReading last = packing;
        Instant start = clock.instant();
        if (last == null || !start.isBefore(last.goodUntil())) {
            Repacker.PackStatus status = repacker.status();
            last = new PackReading(
                    status, start.plus(Duration.between(start, clock.instant()).multipliedBy(REST_FOR_EACH_COUNT)));
            packing = last;
        }
        return last.status();
    }
}
