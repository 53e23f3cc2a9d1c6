package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.planning.CodeRequest;
import dev.cutset.object.planning.FamilyComparison;
import dev.cutset.object.planning.FamilyComparison.Costs;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

@Controller
record CodesPage(PlannerAnswers planning, PlannerAdvice advice) {
    @GetMapping("/codes")
    String show(@RequestParam Map<String, String> query, Model model) {
        FormFields typed = FormFields.ofPlanner(query);
        advice.addTo(model, typed);
        try {
            compare(typed.codeRequest(), model);
        } catch (BadInputException | InvalidCodeException e) {
            // The advice says why there is nothing to compare.
        }
        return "codes";
    }

    private void compare(CodeRequest request, Model model) {
        List<FamilyComparison> families = planning.compare(request);
        List<Costs> codes = families.stream()
                .map(FamilyComparison::costs)
                .filter(Objects::nonNull)
                .toList();
        Optional<CodeSpec> choice = planning.choice(request);
        choice.filter(code -> code.n() > planning.backendsInService())
                .ifPresent(code -> adviseMoreBackends(code, model));
        String chosen = choice.map(CodeSpec::family).orElse("");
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
    private void adviseMoreBackends(CodeSpec code, Model model) {
        model.asMap().remove("offer");
        model.addAttribute(
                "advice",
                new PageNotice(
                        StatusTone.INFO,
                        "These codes need " + code.n() + " backends, and " + planning.backendsInService()
                                + " are in service.",
                        "With enough of them, the planner would choose " + code + "."));
    }
}
