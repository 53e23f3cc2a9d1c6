package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.object.Buckets;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.object.planning.FamilyComparison;
import dev.cutset.object.planning.FamilyComparison.Costs;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/codes")
record CodeApi(PlannerAnswers planning, Buckets buckets) {
    record CandidateJson(
            @JsonUnwrapped CodeJson code,
            double overhead,
            List<Double> movedShards,
            List<Double> boundShards,
            double readShards,
            double encodingOperations,
            long smallestObjectBytes) {
        static CandidateJson of(Costs costs) {
            return new CandidateJson(
                    CodeJson.of(costs.spec()),
                    costs.overhead(),
                    costs.movedShards(),
                    costs.boundShards(),
                    costs.readShards(),
                    costs.encodingOperations(),
                    costs.smallestObjectBytes());
        }
    }

    record ChoiceJson(@JsonUnwrapped CodeJson code, String reason) {}

    @GetMapping
    List<CandidateJson> compare(@RequestParam Map<String, String> query) {
        return planning.compare(new FormFields(query).codeRequest()).stream()
                .map(FamilyComparison::costs)
                .filter(Objects::nonNull)
                .map(CandidateJson::of)
                .toList();
    }

    @GetMapping("/choice")
    ChoiceJson choose(@RequestParam Map<String, String> query) {
        CodeChoice choice = buckets.plan(new FormFields(query).codeRequest());
        return new ChoiceJson(CodeJson.of(choice.spec()), choice.reason());
    }
}
