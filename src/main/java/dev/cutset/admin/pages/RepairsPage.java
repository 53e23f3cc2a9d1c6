package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.repair.RepairControl;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The ledger by incident, one incident's repairs, one repair, and the controls. */
@Controller
@RequestMapping(RepairsPage.ADDRESS)
record RepairsPage(Catalog catalog, RepairControl control, RepairOutlook outlook) {
    static final String ADDRESS = "/repairs";

    private static final int INCIDENTS_PER_PAGE = 5;
    private static final int REPAIRS_IN_BRIEF = 5;
    private static final int REPAIRS_PER_PAGE = 50;
    private static final int MAX_PAGE = 1_000_000;

    record Incident(LedgerTally tally, List<LedgerRow> newest) {
        /** From the first loss to the latest repair. Null for a day's damage, which is no one loss. */
        public @Nullable Duration timeAtRisk() {
            return tally.name().contains(" failed ") ? Duration.between(tally.first(), tally.last()) : null;
        }
    }

    @GetMapping
    String incidents(@RequestParam(name = "page", defaultValue = "1") int wanted, Model model) {
        int page = Math.clamp(wanted, 1, MAX_PAGE);
        outlook.addTo(model);
        control.maxRate().ifPresent(rate -> model.addAttribute("maxRate", rate));
        model.addAttribute(
                "incidents",
                catalog.tallies().newest(TallyGrouping.INCIDENT, page - 1, INCIDENTS_PER_PAGE).stream()
                        .map(tally -> new Incident(
                                tally, catalog.repairs().newest(tally.name(), Long.MAX_VALUE, REPAIRS_IN_BRIEF)))
                        .toList());
        model.addAttribute("pageNumber", page);
        model.addAttribute(
                "hasOlder",
                !catalog.tallies()
                        .newest(TallyGrouping.INCIDENT, page * INCIDENTS_PER_PAGE, 1)
                        .isEmpty());
        return "repairs";
    }

    @GetMapping(params = "incident")
    String incident(
            @RequestParam String incident, @RequestParam(defaultValue = "" + Long.MAX_VALUE) long before, Model model) {
        LedgerTally tally = catalog.tallies()
                .find(TallyGrouping.INCIDENT, incident)
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such incident."));
        List<LedgerRow> found = catalog.repairs().newest(incident, before, REPAIRS_PER_PAGE + 1);
        model.addAttribute("tally", tally);
        model.addAttribute("timeAtRisk", new Incident(tally, found).timeAtRisk());
        model.addAttribute("repairs", found.stream().limit(REPAIRS_PER_PAGE).toList());
        model.addAttribute(
                "next",
                found.size() > REPAIRS_PER_PAGE
                        ? found.get(REPAIRS_PER_PAGE - 1).id()
                        : null);
        return "incident";
    }

    @GetMapping("/{id}")
    String repair(@PathVariable long id, Model model) {
        LedgerRow repair = catalog.repairs()
                .find(id)
                .orElseThrow(() -> new ResponseStatusException(
                        HttpStatus.NOT_FOUND,
                        "The ledger has no such repair. Its rows are dropped after cutset.repair.retention."));
        model.addAttribute("repair", repair);
        model.addAttribute("flows", TrafficFlow.of(repair));
        model.addAttribute("reads", SubChunkReads.of(repair));
        model.addAttribute("formula", BoundFormula.of(repair));
        model.addAttribute("excess", ExcessExplanations.of(repair));
        return "repair";
    }

    @PostMapping("/pause")
    String pause() {
        control.setPaused(true);
        return "redirect:" + ADDRESS;
    }

    @PostMapping("/resume")
    String resume() {
        control.setPaused(false);
        return "redirect:" + ADDRESS;
    }

    @PostMapping("/rate")
    String limit(@RequestParam Map<String, String> form, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> setLimit(new FormFields(form, Map.of("limit", "The rate limit"))))
                .showOn(ADDRESS, redirect);
    }

    private PageNotice setLimit(FormFields form) {
        Long rate = form.size("limit");
        if (rate == null) {
            control.setMaxRate(OptionalLong.empty());
            return new PageNotice(StatusTone.GOOD, "You lifted the rate limit.", "");
        }
        // A bare 100 is far more likely to mean megabytes than bytes, and would all but stop repair.
        if (rate == 0 || form.text("limit").matches("[\\d.]+")) {
            throw new BadInputException("Give the limit with its unit, such as 100MB. To stop repair, pause it.");
        }
        control.setMaxRate(OptionalLong.of(rate));
        return new PageNotice(
                StatusTone.GOOD,
                "You limited repair to " + DisplayFormat.bytes(rate) + "/s,",
                "repairs in progress included.");
    }
}
