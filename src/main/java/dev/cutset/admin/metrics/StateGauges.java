package dev.cutset.admin.metrics;

import dev.cutset.admin.metrics.ScrapeReadings.ScrapeReading;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.object.pack.PackBacklog;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The cluster's state, the same on every gateway. What is not known is NaN, never a reassuring zero. */
@Component
record StateGauges(ScrapeReadings readings, PackBacklog backlog) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        Gauge.builder("cutset.catalog.up", () -> bit(readings.current().isPresent()))
                .description("Whether this gateway can read the catalog")
                .register(registry);
        Gauge.builder("cutset.pack.waiting.objects", backlog::lastCounted)
                .description("Small objects that wait to be packed")
                .register(registry);
        for (RefusalCause cause : RefusalCause.values()) {
            Gauge.builder(
                            "cutset.writes.refused",
                            () -> readings.refusesWrites(cause)
                                    .map(refuses -> (double) bit(refuses))
                                    .orElse(Double.NaN))
                    .description("1 while this gateway refuses writes for this cause")
                    .tag("cause", cause.name())
                    .register(registry);
        }
        var store = new Gauges<ScrapeReading>(registry, readings, Tags.empty(), reading -> reading);
        store.add("objects", "Objects stored", r -> r.health().objects());
        store.add("objects.size.bytes", "Their size before coding", ScrapeReading::objectBytes);
        store.add(
                "objects.degraded", "Objects that lack a shard", r -> r.health().degradedObjects());
        store.add(
                "objects.unreadable",
                "Objects with too few shards to read",
                r -> r.health().unreadableObjects());
        store.add(
                "redundancy.least",
                "Shards that the worst-off blob can still lose",
                r -> r.health().leastRedundancy());
        store.add(
                "repair.queue.depth",
                "Blobs with shards to rebuild",
                r -> r.health().queuedBlobs());
        store.add(
                "repair.queue.oldest.age.seconds",
                "How long the oldest has waited",
                ScrapeReading::oldestQueuedSeconds);
        store.add(
                "repair.outstanding.bytes",
                "The size of the shards to rebuild",
                r -> r.health().bytesOutstanding());
        store.add("repair.paused", "Whether repair is paused", r -> bit(r.paused()));
        store.add(
                "stand.in.writes",
                "1 while writes get a wider code because backends are away",
                r -> bit(!r.standIn().writes().isEmpty()));
        store.add(
                "stand.in.bytes",
                "What is in such a code, and waits to be rewritten",
                r -> r.standIn().bytes());
        store.add("scrub.age.seconds", "Time since the last scrub finished", ScrapeReading::scrubAgeSeconds);
        store.add(
                "scrub.corrupt.shards",
                "Found by the running or last scrub",
                r -> r.scrub().corruptShards());
        store.add(
                "catalog.log.lag.seconds",
                "How long its copy on the backends has been behind",
                r -> r.catalogLog().lag().toSeconds());
        store.add(
                "catalog.log.copies",
                "Backends with a current copy of it",
                r -> r.catalogLog().copies());
    }

    static int bit(boolean truth) {
        return truth ? 1 : 0;
    }

    /** Gauges that share their tags, and the part of a reading that they look at. */
    record Gauges<T>(
            MeterRegistry registry, ScrapeReadings readings, Tags tags, Function<ScrapeReading, @Nullable T> part) {
        void add(String name, String description, Function<T, @Nullable Number> value) {
            Gauge.builder(
                            "cutset." + name,
                            () -> readings.current().map(part).map(value).orElse(Double.NaN))
                    .description(description)
                    .tags(tags)
                    .register(registry);
        }
    }
}
