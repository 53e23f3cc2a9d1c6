package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.maintenance.drill.Drill;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

@Controller
@RequestMapping(DrillPage.ADDRESS)
record DrillPage(Drill drill, SampleData samples, BackendReports reports, Catalog catalog) {
    static final String ADDRESS = "/drill";

    @GetMapping
    String show(Model model) {
        List<BackendReport> backends = reports.all().stream()
                .filter(backend -> backend.state().isReadable())
                .toList();
        model.addAttribute("backends", backends);
        model.addAttribute("storeIsEmpty", catalog.objects().totalUsage().objects() == 0);
        model.addAttribute(
                "chosen",
                model.getAttribute("report") instanceof Drill.DrillReport last ? last.backends() : fullestOf(backends));
        return "drill";
    }

    /** A drill changes nothing that a second would change again, so its report is the answer itself. */
    @PostMapping
    String run(@RequestParam(name = "backend", defaultValue = "") List<String> backends, Model model) {
        try {
            Drill.DrillReport report = drill.run(backends.stream().distinct().toList());
            model.addAttribute("report", report);
            model.addAttribute("findings", DrillFindings.of(report));
        } catch (RefusedOrderException e) {
            model.addAttribute("outcome", PageNotice.refusal("No drill was run.", e));
        }
        return show(model);
    }

    @PostMapping("/samples")
    String storeSamples(RedirectAttributes redirect) throws IOException {
        samples.store();
        return new PageNotice(
                        StatusTone.GOOD,
                        "Sample data is in the bucket " + SampleData.BUCKET + ".",
                        "Run a drill, or fail a backend for real and watch the overview.")
                .showOn(ADDRESS, redirect);
    }

    private static List<String> fullestOf(List<BackendReport> backends) {
        return backends.stream()
                .max(Comparator.comparingLong(BackendReport::usedBytes))
                .map(BackendReport::name)
                .stream()
                .toList();
    }
}
