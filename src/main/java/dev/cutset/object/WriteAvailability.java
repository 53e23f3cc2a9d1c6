package dev.cutset.object;

import dev.cutset.blob.BlobStore;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogWatch;
import dev.cutset.catalog.CatalogWatch.CatalogCondition;
import dev.cutset.catalog.RecentRefusals;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.WriteQuorum;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.pack.PackBacklog;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Whether this gateway takes writes now. It asks the same parts that a write does, so the two cannot disagree. */
@Component
public record WriteAvailability(
        CatalogWatch watch,
        Catalog catalog,
        Cluster cluster,
        BlobStore blobs,
        PackBacklog backlog,
        RecentRefusals recent) {
    /** What even the least demanding bucket needs. */
    private static final CodeSpec SMALLEST_CODE = CodeSpec.reedSolomon(2, 1);

    /**
     * A refusal that a write would meet now.
     *
     * @param buckets those that it concerns; none if it concerns every write */
    public record StandingRefusal(WriteRefusal refusal, List<String> buckets) {}

    /** One for each cause. While the catalog cannot be read, nothing is known of the other causes. */
    public List<StandingRefusal> refusals() {
        CatalogCondition condition = watch.condition();
        List<StandingRefusal> all = new ArrayList<>();
        condition.refusal().ifPresent(refusal -> all.add(new StandingRefusal(refusal, List.of())));
        if (condition.readable()) {
            all.addAll(watch.whileReadable(this::outsideCatalog));
        }
        return all;
    }

    /** Those that lie with the backends, the packing, the log or the load. */
    public List<StandingRefusal> outsideCatalog() {
        return Stream.concat(
                        ofBuckets().stream(),
                        recent.standing().stream().map(refusal -> new StandingRefusal(refusal, List.of())))
                .toList();
    }

    private List<StandingRefusal> ofBuckets() {
        ClusterView view = cluster.view();
        List<Bucket> buckets = catalog.buckets().all();
        if (buckets.isEmpty()) {
            return new WriteQuorum(view, SMALLEST_CODE)
                    .refusal().stream()
                            .map(refusal -> new StandingRefusal(refusal, List.of()))
                            .toList();
        }
        Map<CodeSpec, Optional<WriteRefusal>> byCode = new HashMap<>();
        Map<RefusalCause, StandingRefusal> byCause = new EnumMap<>(RefusalCause.class);
        for (Bucket bucket : buckets) {
            byCode.computeIfAbsent(
                            bucket.code(),
                            code -> new WriteQuorum(
                                            view, blobs.standInFor(code, view).orElse(code))
                                    .refusal())
                    .or(() -> backlog.refusalFor(bucket))
                    .ifPresent(refusal -> byCause.computeIfAbsent(
                                    refusal.cause(), _ -> new StandingRefusal(refusal, new ArrayList<>()))
                            .buckets()
                            .add(bucket.name()));
        }
        return List.copyOf(byCause.values());
    }
}
