package dev.cutset.admin.metrics;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.object.BucketQuotas;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * What the largest buckets hold. Which those are is known only at the scrape, and Micrometer's gauges must exist before
 * it, so these go to Prometheus's own registry.
 */
@Component
final class BucketGauges implements MultiCollector {
    private static final int MAX_BUCKETS = 100;

    private record BucketReading(
            String name, BucketUsage usage, @Nullable Long quota) {}

    private final Catalog catalog;
    private final ScrapeReadings readings;

    BucketGauges(Catalog catalog, ScrapeReadings readings, PrometheusRegistry registry) {
        this.catalog = catalog;
        this.readings = readings;
        registry.register(this);
    }

    @Override
    public MetricSnapshots collect() {
        List<BucketReading> largest = readings.alsoRead(this::largest).orElse(List.of());
        return MetricSnapshots.of(
                gauge(
                        largest,
                        "size_bytes",
                        "The size of its versions before coding",
                        b -> b.usage().bytes()),
                gauge(
                        largest,
                        "objects",
                        "Its objects, with their noncurrent versions",
                        b -> b.usage().objects()),
                gauge(
                        largest,
                        "noncurrent_bytes",
                        "The part of its size that is in noncurrent versions",
                        b -> b.usage().noncurrentBytes()),
                gauge(largest, "quota_bytes", "Its quota, if it has one", BucketReading::quota));
    }

    private List<BucketReading> largest() {
        Map<String, BucketUsage> usages = catalog.objects().usageByBucket();
        return catalog.buckets().all().stream()
                .map(bucket -> new BucketReading(
                        bucket.name(),
                        usages.getOrDefault(bucket.name(), new BucketUsage(0, 0)),
                        bucket.get(BucketQuotas.BYTES).orElse(null)))
                .sorted(Comparator.comparingLong(
                                (BucketReading bucket) -> bucket.usage().bytes())
                        .reversed())
                .limit(MAX_BUCKETS)
                .toList();
    }

    private static GaugeSnapshot gauge(
            List<BucketReading> buckets, String name, String help, Function<BucketReading, @Nullable Long> figure) {
        GaugeSnapshot.Builder gauge =
                GaugeSnapshot.builder().name("cutset_bucket_" + name).help(help);
        for (BucketReading bucket : buckets) {
            Long value = figure.apply(bucket);
            if (value != null) {
                gauge.dataPoint(GaugeDataPointSnapshot.builder()
                        .labels(Labels.of("bucket", bucket.name()))
                        .value(value.doubleValue())
                        .build());
            }
        }
        return gauge.build();
    }
}
