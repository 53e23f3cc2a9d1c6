package dev.cutset.admin.view;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.Buckets;
import dev.cutset.object.planning.CodeOffer;
import dev.cutset.object.planning.CodePlanner;
import dev.cutset.object.planning.CodeRequest;
import dev.cutset.object.planning.FamilyComparison;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** The planner's answers that the API and the pages both give. */
@Component
public final class PlannerAnswers {
    private final Buckets buckets;
    private final Cluster cluster;

    PlannerAnswers(Buckets buckets, Cluster cluster) {
        this.buckets = buckets;
        this.cluster = cluster;
    }

    /**
     * Compares for the given n and k, whatever backends there are; without both, for the layout that suits these. The
     * family that the planner would choose is shown with the very code that it would choose.
     */
    public List<FamilyComparison> compare(CodeRequest request) {
        Integer n = request.n();
        Integer k = request.k();
        if (n == null || k == null) {
            CodeSpec layout = buckets.plan(request).spec();
            n = layout.n();
            k = layout.k();
        }
        List<FamilyComparison> families = CodePlanner.compare(n, k, request.d(), request.h());
        Optional<CodeSpec> choice = choice(request);
        return families.stream()
                .map(family -> choice.filter(code -> code.family().equals(family.family()))
                        .map(code -> new FamilyComparison(code.family(), CodePlanner.costs(code), null))
                        .orElse(family))
                .toList();
    }

    /** For the backends in service or, if they are too few, for as many as it takes. */
    public Optional<CodeSpec> choice(CodeRequest request) {
        try {
            return Optional.of(buckets.plan(request).spec());
        } catch (InvalidCodeException refused) {
            return CodePlanner.chooseForAnyFleet(request);
        }
    }

    public Optional<CodeOffer> offer(CodeRequest refused) {
        return CodePlanner.offer(refused, cluster.view().zonesInService());
    }

    public int backendsInService() {
        return cluster.view().zonesInService().size();
    }

    /** What a bucket's code does on the backends that are in service now. */
    public String describe(Bucket bucket) {
        CodeSpec code = bucket.code();
        try {
            return buckets.plan(CodeRequest.exactly(code, bucket.model())).reason();
        } catch (InvalidCodeException tooFewBackends) {
            return "Fewer than n = " + code.n()
                    + " backends are in service, so new objects lack shards until more are.";
        }
    }
}
