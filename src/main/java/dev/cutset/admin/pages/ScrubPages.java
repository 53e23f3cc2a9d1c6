package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Starts a scrub, and deals with the shards that one found and nothing claims. */
@Controller
@RequestMapping("/scrub")
record ScrubPages(Scrub scrub, UnclaimedShards unclaimed, BackendReports reports) {
    private static final String UNCLAIMED = "/scrub/unclaimed";

    @GetMapping
    ModelAndView askToStart() {
        return questionToStart().ask();
    }

    private ConfirmQuestion questionToStart() {
        List<String> away = reports.all().stream()
                .filter(backend -> !backend.state().isReadable() && backend.shards() > 0)
                .map(BackendReport::name)
                .toList();
        long bytes = reports.all().stream()
                .filter(backend -> backend.state().isReadable())
                .mapToLong(BackendReport::usedBytes)
                .sum();
        return new ConfirmQuestion(
                        "Scrub all backends?",
                        new PageNotice(
                                away.isEmpty() ? StatusTone.INFO : StatusTone.WARN,
                                DisplayFormat.bytes(bytes) + " would be read and checked.",
                                "Damaged shards are queued for repair."
                                        + (away.isEmpty()
                                                ? ""
                                                : " Those of " + DisplayFormat.few(away)
                                                        + " are out of reach, and would not be checked.")),
                        "It runs beside the disks, no faster than cutset.scrub.max-rate, and carries on after a restart.",
                        "Start the scrub",
                        BackendsPage.ADDRESS)
                .restingOn(away);
    }

    @PostMapping
    ModelAndView start(@RequestParam(required = false) @Nullable String terms) {
        return questionToStart().whenConfirmed(terms, () -> {
            scrub.start();
            return "redirect:" + BackendsPage.ADDRESS + "#scrub";
        });
    }

    @GetMapping("/unclaimed")
    String listUnclaimed(Model model) {
        model.addAttribute("blobs", unclaimed.list());
        return "unclaimed";
    }

    @PostMapping("/unclaimed/{blob}/import")
    String adopt(@PathVariable UUID blob, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> new PageNotice(StatusTone.INFO, unclaimed.adopt(blob), ""))
                .showOn(UNCLAIMED, redirect);
    }

    @GetMapping("/unclaimed/{blob}/delete")
    ModelAndView askToDelete(@PathVariable UUID blob) {
        return questionToDelete(blob).ask();
    }

    private ConfirmQuestion questionToDelete(UUID blob) {
        return new ConfirmQuestion(
                        "Delete the unclaimed shards of " + blob + "?",
                        new PageNotice(
                                StatusTone.BAD,
                                "They could never be imported again.",
                                "No object in the catalog uses them."),
                        "If the catalog was restored from a backup, they may be all that is left of a newer object.",
                        "Delete",
                        UNCLAIMED)
                .restingOn(unclaimed.list().stream()
                        .filter(listed -> listed.blob().equals(blob))
                        .toList());
    }

    @PostMapping("/unclaimed/{blob}/delete")
    ModelAndView delete(
            @PathVariable UUID blob,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questionToDelete(blob)
                .obey(
                        terms,
                        UNCLAIMED,
                        redirect,
                        () -> new PageNotice(
                                StatusTone.GOOD,
                                DisplayFormat.count(unclaimed.delete(blob), "shard") + " will be deleted.",
                                ""));
    }
}
