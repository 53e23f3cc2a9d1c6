package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.ledger.RepairLedger;
import java.util.List;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;

@Controller
record OverviewPage(
        RepairOutlook outlook,
        BackendReports reports,
        RepairLedger ledger,
        EventLog events,
        HealthAssessor assessor,
        Catalog catalog) {
    private static final int EVENTS_SHOWN = 6;
    private static final int UNREADABLE_SHOWN = 500;

    @GetMapping("/")
    @OpenToUsers
    String show(PageVisitor visitor, Model model) {
        if (!visitor.hasRole()) {
            return "redirect:/buckets";
        }
        outlook.addTo(model);
        List<ShownBackend> backends =
                reports.all().stream().map(ShownBackend::of).toList();
        model.addAttribute("backends", backends);
        model.addAttribute("zones", ShownBackend.byZone(backends));
        model.addAttribute(
                "troubled",
                backends.stream()
                        .filter(backend -> backend.tone() != StatusTone.GOOD)
                        .toList());
        model.addAttribute(
                "readable", backends.stream().filter(ShownBackend::countsAsUp).count());
        model.addAttribute("storedBytes", catalog.objects().totalUsage().bytes());
        model.addAttribute("totals", ledger.total());
        model.addAttribute("series", TrafficSeries.json(catalog.tallies()).orElse(null));
        model.addAttribute("events", events.latest(EVENTS_SHOWN));
        return "overview";
    }

    @GetMapping("/unreadable")
    String unreadable(Model model) {
        model.addAttribute("blobs", assessor.unreadable(UNREADABLE_SHOWN));
        model.addAttribute("limit", UNREADABLE_SHOWN);
        return "unreadable";
    }
}
