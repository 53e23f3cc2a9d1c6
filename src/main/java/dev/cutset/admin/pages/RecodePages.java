package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.cluster.Cluster;
import dev.cutset.maintenance.recode.CodeCensus;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.Buckets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

@Controller
@RequestMapping("/buckets/{name}/recode")
record RecodePages(Buckets buckets, Recodes recodes, CodeCensus census, Cluster cluster) {
    @GetMapping
    ModelAndView ask(@PathVariable String name) {
        return question(name).ask();
    }

    @PostMapping
    ModelAndView start(@PathVariable String name, @RequestParam(required = false) @Nullable String terms) {
        return question(name).whenConfirmed(terms, () -> {
            recodes.start(name);
            return "redirect:/buckets/" + name;
        });
    }

    @PostMapping("/stop")
    String stop(@PathVariable String name, RedirectAttributes redirect) {
        PageNotice outcome = recodes.stop(name)
                ? new PageNotice(
                        StatusTone.INFO, "You stopped the recode.", "What it had rewritten keeps the new code.")
                : new PageNotice(StatusTone.INFO, "The recode had ended already.", "");
        return outcome.showOn("/buckets/" + name, redirect);
    }

    private ConfirmQuestion question(String name) {
        Bucket bucket = buckets.require(name);
        CodeCensus.OutdatedBlobs outdated = census.count(bucket);
        int writable = cluster.view().writable().size();
        boolean weakens = outdated.codes().stream()
                .anyMatch(code ->
                        code.n() - code.k() > bucket.code().n() - bucket.code().k());
        List<PageNotice> consequences = new ArrayList<>();
        if (weakens) {
            consequences.add(new PageNotice(
                    StatusTone.WARN,
                    "Some objects would be less protected than now.",
                    "In the new code they survive "
                            + DisplayFormat.count(
                                    bucket.code().n() - bucket.code().k(), "failed backend") + "."));
        }
        if (writable < bucket.code().n()) {
            consequences.add(new PageNotice(
                    StatusTone.WARN,
                    "It would wait until " + bucket.code().n() + " backends take writes.",
                    "Now " + writable + " do."));
        }
        consequences.add(new PageNotice(
                StatusTone.INFO,
                (outdated.complete() ? "" : "At least ") + DisplayFormat.bytes(outdated.bytes())
                        + " would be rewritten",
                "in " + bucket.code() + ". What is in that code already is skipped."));
        return new ConfirmQuestion(
                        "Recode " + name + "?",
                        consequences,
                        "Objects stay readable and writable meanwhile, and keep their ETags and dates.",
                        "Recode",
                        "/buckets/" + name)
                .restingOn(
                        bucket.created(),
                        bucket.code(),
                        weakens,
                        writable < bucket.code().n());
    }
}
