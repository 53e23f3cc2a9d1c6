package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReports;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.maintenance.move.DrainProgress;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.scrub.Scrub;
import java.util.stream.Collectors;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

@Controller
@RequestMapping(BackendsPage.ADDRESS)
record BackendsPage(
        BackendReports reports, BackendOrders orders, BackendQuestions questions, Drains drains, Scrub scrub) {
    static final String ADDRESS = "/backends";

    @GetMapping
    String show(Model model) {
        model.addAttribute(
                "backends", reports.all().stream().map(ShownBackend::of).toList());
        model.addAttribute(
                "drains", drains.all().stream().collect(Collectors.toMap(DrainProgress::backend, drain -> drain)));
        model.addAttribute("scrub", scrub.status());
        return "backends";
    }

    @GetMapping("/{name}/fail")
    ModelAndView askToFail(@PathVariable String name) {
        return questions.fail(reports.named(name)).ask();
    }

    @PostMapping("/{name}/fail")
    String fail(@PathVariable String name, RedirectAttributes redirect) {
        orders.fail(name);
        return new PageNotice(StatusTone.INFO, name + " is out of service.", "The overview shows how its rebuild goes.")
                .showOn(ADDRESS, redirect);
    }

    @GetMapping("/{name}/replace")
    ModelAndView askToReplace(@PathVariable String name) {
        return questions.replace(reports.named(name)).ask();
    }

    @PostMapping("/{name}/replace")
    String replace(@PathVariable String name, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    Disk disk = orders.replace(name);
                    return disk.state() == BackendState.UP
                            ? new PageNotice(StatusTone.GOOD, name + " is in service.", "")
                            : new PageNotice(StatusTone.WARN, name + " is not up yet.", disk.problem());
                })
                .showOn(ADDRESS, redirect);
    }

    @GetMapping("/{name}/drain")
    ModelAndView askToDrain(@PathVariable String name) {
        return questions.drain(reports.named(name)).ask();
    }

    @PostMapping("/{name}/drain")
    String drain(@PathVariable String name, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    orders.drain(name);
                    return new PageNotice(
                            StatusTone.INFO, name + " is draining.", "Leave it plugged in until it shows as drained.");
                })
                .showOn(ADDRESS, redirect);
    }
}
