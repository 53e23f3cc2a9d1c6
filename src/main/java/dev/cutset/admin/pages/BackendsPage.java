package dev.cutset.admin.pages;

import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.RefusedOrderException;
import java.util.Map;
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

@Controller
@RequestMapping(BackendsPage.ADDRESS)
record BackendsPage(
        BackendReports reports,
        BackendOrders orders,
        BackendMembership membership,
        BackendQuestions questions,
        BackgroundWork work) {
    static final String ADDRESS = "/backends";

    @GetMapping
    String show(Model model) {
        model.addAttribute(
                "zones",
                ShownBackend.byZone(reports.all().stream().map(ShownBackend::of).toList()));
        model.addAttribute("typed", new FormFields(Map.of()));
        work.addTo(model);
        return "backends";
    }

    @PostMapping
    String add(@RequestParam Map<String, String> form, Model model, RedirectAttributes redirect) {
        var typed = new FormFields(form);
        String zone = typed.text("zone");
        try {
            Disk added = membership.add(typed.text("name"), typed.text("url"), zone.isEmpty() ? null : zone);
            return new PageNotice(StatusTone.GOOD, "You added " + added.name() + ".", "").showOn(ADDRESS, redirect);
        } catch (RefusedOrderException e) {
            String page = show(model);
            model.addAttribute("typed", typed);
            model.addAttribute("outcome", PageNotice.refusal("No backend was added.", e));
            return page;
        }
    }

    @GetMapping("/{name}/forget")
    ModelAndView askToForget(@PathVariable String name) {
        return questions.forget(reports.named(name)).ask();
    }

    @PostMapping("/{name}/forget")
    ModelAndView forget(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questions.forget(reports.named(name)).obey(terms, ADDRESS, redirect, () -> {
            membership.forget(name);
            return new PageNotice(StatusTone.GOOD, "You removed " + name + " from the cluster.", "");
        });
    }

    @GetMapping("/{name}/fail")
    ModelAndView askToFail(@PathVariable String name) {
        return questions.fail(reports.named(name)).ask();
    }

    @PostMapping("/{name}/fail")
    ModelAndView fail(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questions.fail(reports.named(name)).obey(terms, ADDRESS, redirect, () -> {
            orders.fail(name);
            return new PageNotice(StatusTone.INFO, "You failed " + name + ".", "");
        });
    }

    @GetMapping("/{name}/replace")
    ModelAndView askToReplace(@PathVariable String name) {
        return questions.replace(reports.named(name)).ask();
    }

    @PostMapping("/{name}/replace")
    ModelAndView replace(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questions.replace(reports.named(name)).obey(terms, ADDRESS, redirect, () -> {
            Disk disk = orders.replace(name);
            return disk.state() == BackendState.UP
                    ? new PageNotice(StatusTone.GOOD, "You put " + name + " back in service.", "")
                    : new PageNotice(StatusTone.WARN, name + " did not come up at once.", disk.problem());
        });
    }

    @GetMapping("/{name}/drain")
    ModelAndView askToDrain(@PathVariable String name) {
        return questions.drain(reports.named(name)).ask();
    }

    @PostMapping("/{name}/drain")
    ModelAndView drain(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questions.drain(reports.named(name)).obey(terms, ADDRESS, redirect, () -> {
            orders.drain(name);
            return new PageNotice(StatusTone.INFO, "You began to drain " + name + ".", "");
        });
    }

    @GetMapping("/{name}/stop-drain")
    ModelAndView askToStopDrain(@PathVariable String name) {
        return questions.stopDrain(reports.named(name)).ask();
    }

    @PostMapping("/{name}/stop-drain")
    ModelAndView stopDrain(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questions.stopDrain(reports.named(name)).obey(terms, ADDRESS, redirect, () -> {
            orders.replace(name);
            return new PageNotice(StatusTone.GOOD, "You stopped draining " + name + ".", "");
        });
    }
}
