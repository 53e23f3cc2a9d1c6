package dev.cutset.admin.view;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.Buckets;
import dev.cutset.object.planning.CodePlanner;
import dev.cutset.object.planning.CodeRequest;
import dev.cutset.object.planning.FamilyComparison;
import java.util.List;
import org.springframework.stereotype.Component;

/** The planner's answers that the API and the pages both give. */
@Component
public final class PlannerAnswers {
    private final Buckets buckets;

    PlannerAnswers(Buckets buckets) {
        this.buckets = buckets;
    }

    /** Compares for the given n and k, whatever backends there are; without both, for the layout that suits these. */
    public List<FamilyComparison> compare(CodeRequest request) {
        if (request.n() != null && request.k() != null) {
            return CodePlanner.compare(request.n(), request.k(), request.d(), request.h());
        }
        CodeSpec layout = buckets.plan(request).spec();
        return CodePlanner.compare(layout.n(), layout.k(), request.d(), request.h());
    }

    /** What a bucket's code does on the backends that are in service now. */
    public String describe(Bucket bucket) {
        CodeSpec code = bucket.code();
        try {
            return buckets.plan(CodeRequest.of(code.family(), code.n(), code.k(), code.d(), code.h())
                            .withOptions(code.also(), code.fold(), code.only(), bucket.model()))
                    .reason();
        } catch (InvalidCodeException tooFewBackends) {
            return "Fewer than n = " + code.n()
                    + " backends are in service, so new objects lack shards until more are.";
        }
    }
}
