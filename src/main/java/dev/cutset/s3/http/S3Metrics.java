package dev.cutset.s3.http;

import dev.cutset.s3.operation.S3Route;
import dev.cutset.s3.operation.S3Routes;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Requests, errors and latency by operation. Every series exists from the start, and no request adds one. */
@Component
public final class S3Metrics {
    private static final Duration[] LATENCY_BOUNDS = LongStream.of(
                    1, 5, 10, 25, 50, 100, 250, 1000, 2500, 10_000, 60_000)
            .mapToObj(Duration::ofMillis)
            .toArray(Duration[]::new);

    private final Map<Class<?>, OperationMeters> byOperation = new HashMap<>();
    private final OperationMeters unknown;

    S3Metrics(MeterRegistry registry, RequestLimits limits) {
        Gauge.builder("cutset.s3.transfers", limits, RequestLimits::transfers)
                .description("Uploads and downloads under way")
                .register(registry);
        Gauge.builder("cutset.s3.transfers.limit", limits, RequestLimits::maxTransfers)
                .description("How many may be")
                .register(registry);
        FunctionCounter.builder("cutset.s3.refusals", limits, RequestLimits::refusals)
                .description("Requests that got SlowDown at once, because the port was at a limit")
                .register(registry);
        S3Routes.all()
                .forEach(route -> byOperation.put(route.type(), OperationMeters.register(registry, route.name())));
        unknown = OperationMeters.register(registry, "Unknown");
    }

    public void record(@Nullable S3Route route, int status, long elapsedNanos) {
        OperationMeters meters = route == null ? unknown : byOperation.getOrDefault(route.type(), unknown);
        meters.requests.increment();
        meters.duration.record(elapsedNanos, TimeUnit.NANOSECONDS);
        // Clients probe for features as a matter of course, and a refusal of one must not page anybody.
        if (status >= 500 && status != 501) {
            meters.serverErrors.increment();
        } else if (status >= 400) {
            meters.clientErrors.increment();
        }
    }

    private record OperationMeters(Counter requests, Counter clientErrors, Counter serverErrors, Timer duration) {
        static OperationMeters register(MeterRegistry registry, String operation) {
            return new OperationMeters(
                    Counter.builder("cutset.s3.requests")
                            .description("S3 requests answered")
                            .tag("operation", operation)
                            .register(registry),
                    errors(registry, operation, "4xx"),
                    errors(registry, operation, "5xx"),
                    Timer.builder("cutset.s3.request.duration")
                            .description("Time from an S3 request's head to the last byte of its answer")
                            .tag("operation", operation)
                            .serviceLevelObjectives(LATENCY_BOUNDS)
                            .register(registry));
        }

        private static Counter errors(MeterRegistry registry, String operation, String status) {
            return Counter.builder("cutset.s3.errors")
                    .description("S3 requests that failed; NotImplemented counts as 4xx")
                    .tags("operation", operation, "status", status)
                    .register(registry);
        }
    }
}
