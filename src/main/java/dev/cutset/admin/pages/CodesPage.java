package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.Buckets;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.object.planning.CodeRequest;
import dev.cutset.object.planning.FamilyComparison;
import dev.cutset.object.planning.FamilyComparison.Costs;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

@Controller
record CodesPage(PlannerAnswers planning, Buckets buckets) {
    @GetMapping("/codes")
    String show(@RequestParam Map<String, String> query, Model model) {
        var typed = new FormFields(query);
        model.addAttribute("typed", typed);
        try {
            compare(typed.codeRequest(), model);
        } catch (BadInputException | InvalidCodeException e) {
            model.addAttribute("advice", PageNotice.refusal("There is nothing to compare.", e));
        }
        return "codes";
    }

    private void compare(CodeRequest request, Model model) {
        List<FamilyComparison> families = planning.compare(request);
        List<Costs> codes = families.stream()
                .map(FamilyComparison::costs)
                .filter(Objects::nonNull)
                .toList();
        String chosen = choose(request, model);
        model.addAttribute("chosen", chosen);
        model.addAttribute(
                "refused",
                families.stream().filter(family -> family.costs() == null).toList());
        if (!codes.isEmpty()) {
            int losses = Objects.requireNonNullElse(request.h(), 1);
            model.addAttribute("codes", codes);
            model.addAttribute("losses", losses);
            model.addAttribute("plot", CostPlot.of(codes, losses, chosen));
        }
    }

    /** A layout can be compared although the backends at hand could not hold it. */
    private String choose(CodeRequest request, Model model) {
        try {
            CodeChoice choice = buckets.plan(request);
            model.addAttribute("advice", new PageNotice(StatusTone.GOOD, "The planner’s choice:", choice.reason()));
            return choice.spec().family();
        } catch (InvalidCodeException e) {
            model.addAttribute(
                    "advice",
                    new PageNotice(StatusTone.INFO, "No bucket here could have this.", String.valueOf(e.getMessage())));
            return "";
        }
    }
}
