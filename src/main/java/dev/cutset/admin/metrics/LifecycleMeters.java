package dev.cutset.admin.metrics;

import dev.cutset.object.lifecycle.ExpiryCounts;
import dev.cutset.object.lifecycle.ExpiryCounts.ExpiryCount;
import dev.cutset.object.lifecycle.LifecycleJob;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.Locale;
import org.springframework.stereotype.Component;

/** What lifecycle rules have done on this gateway, and whether their pass is getting on. */
@Component
record LifecycleMeters(ExpiryCounts counts, LifecycleJob job, ScrapeReadings readings) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        for (ExpiryCount kind :
                List.of(ExpiryCount.CURRENT, ExpiryCount.NONCURRENT, ExpiryCount.LONE_MARKER, ExpiryCount.UPLOAD)) {
            counter("expired", "What lifecycle rules have ended", kind)
                    .tag("kind", kind.name().toLowerCase(Locale.ROOT))
                    .register(registry);
        }
        counter("removed.bytes", "The size of the versions that they removed for good", ExpiryCount.REMOVED_BYTES)
                .register(registry);
        counter("examined", "Versions and uploads that their passes looked at", ExpiryCount.EXAMINED)
                .register(registry);
        counter("locked", "Versions that a pass found due, and left for their locks", ExpiryCount.LOCKED)
                .register(registry);
        Gauge.builder(
                        "cutset.lifecycle.pass.age.seconds",
                        () -> readings.alsoRead(job::runningFor)
                                .map(age -> (double) age.toSeconds())
                                .orElse(Double.NaN))
                .description("How long the pass under way has been running")
                .register(registry);
    }

    private FunctionCounter.Builder<ExpiryCounts> counter(String name, String description, ExpiryCount count) {
        return FunctionCounter.builder("cutset.lifecycle." + name, counts, all -> (double) all.of(count))
                .description(description);
    }
}
