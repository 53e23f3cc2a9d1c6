package dev.cutset.maintenance.recode;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.BlobTable.CodeUse;
import dev.cutset.coding.CodeSpec;
import java.time.Duration;
import java.util.List;
import org.springframework.stereotype.Component;

/** Counts what a bucket still holds in other codes than its own. That means reading its blobs' rows, so it is bounded. */
@Component
public final class CodeCensus {
    private static final int MAX_BLOBS = 200_000;
    /** A count is used for this many times as long as it took, so a page that refreshes itself costs the catalog little. */
    private static final int REUSE_FACTOR = 30;

    /** It is not complete if the bucket has more blobs than were read. */
    public record OutdatedBlobs(List<CodeSpec> codes, long bytes, boolean complete) {}

    private record TimedCensus(OutdatedBlobs outdated, Duration took) {}

    private final Catalog catalog;
    private final Cache<Bucket, TimedCensus> recent = Caffeine.newBuilder()
            .maximumSize(100)
            .expireAfter(Expiry.<Bucket, TimedCensus>creating(
                    (_, census) -> census.took().multipliedBy(REUSE_FACTOR)))
            .build();

    CodeCensus(Catalog catalog) {
        this.catalog = catalog;
    }

    public OutdatedBlobs recent(Bucket bucket) {
        return recent.get(bucket, _ -> {
                    long began = System.nanoTime();
                    return new TimedCensus(count(bucket), Duration.ofNanos(System.nanoTime() - began));
                })
                .outdated();
    }

    public OutdatedBlobs count(Bucket bucket) {
        CodeSpec forSmall =
                CodeSpec.reedSolomon(bucket.code().n(), bucket.code().k());
        List<CodeUse> all = catalog.blobs().codesIn(bucket.name(), MAX_BLOBS);
        List<CodeUse> outdated = all.stream()
                .filter(use -> !use.code().equals(bucket.code())
                        && !(use.small() && use.code().equals(forSmall)))
                .toList();
        return new OutdatedBlobs(
                outdated.stream().map(CodeUse::code).distinct().toList(),
                outdated.stream().mapToLong(CodeUse::bytes).sum(),
                all.stream().mapToLong(CodeUse::blobs).sum() < MAX_BLOBS);
    }
}
