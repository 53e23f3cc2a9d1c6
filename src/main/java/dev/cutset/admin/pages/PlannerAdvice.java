package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.family.Family;
import dev.cutset.object.Buckets;
import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import tools.jackson.databind.json.JsonMapper;

/** Fills in fragments/code-fields.html: the fields as they were typed, and the planner's answer to them. */
@Controller
record PlannerAdvice(Buckets buckets, PlannerAnswers planning) {
    static final String FRAGMENT = "fragments/code-fields :: advice";

    @GetMapping("/planner")
    String advise(@RequestParam Map<String, String> form, Model model) {
        addTo(model, FormFields.ofPlanner(form));
        return FRAGMENT;
    }

    void addTo(Model model, FormFields typed) {
        model.addAttribute("typed", typed);
        model.addAttribute("families", Family.all().stream().map(Family::name).toList());
        try {
            String reason = buckets.plan(typed.codeRequest()).reason();
            model.addAttribute("advice", new PageNotice(StatusTone.INFO, "The planner’s choice:", reason));
        } catch (BadInputException e) {
            model.addAttribute("advice", PageNotice.refusal("", e));
        } catch (InvalidCodeException e) {
            model.addAttribute("advice", PageNotice.refusal("", e));
            planning.offer(typed.codeRequest())
                    .map(offer -> FormFields.ofPlanner(offer.request()).fields())
                    .ifPresent(fields ->
                            model.addAttribute("offer", JsonMapper.shared().writeValueAsString(fields)));
        }
    }
}
