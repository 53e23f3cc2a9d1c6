package dev.cutset.admin.metrics;

import static dev.cutset.admin.metrics.StateGauges.bit;

import dev.cutset.admin.metrics.ScrapeReadings.ScrapeReading;
import dev.cutset.admin.metrics.StateGauges.Gauges;
import dev.cutset.admin.view.BackendReport;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.search.Search;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The series of each backend, which come and go with it. */
@Component
final class BackendGauges implements MeterBinder, Chore {
    private static final String TAG = "backend";

    private final ScrapeReadings readings;
    private final Cluster cluster;
    private final Map<MeterRegistry, Set<BackendClient>> bound = new HashMap<>();

    BackendGauges(ScrapeReadings readings, Cluster cluster) {
        this.readings = readings;
        this.cluster = cluster;
    }

    @Override
    public synchronized void bindTo(MeterRegistry registry) {
        bound.put(registry, new HashSet<>());
        step();
    }

    @Override
    public synchronized boolean step() {
        Set<BackendClient> current = new LinkedHashSet<>(cluster.clients());
        bound.forEach((registry, clients) -> {
            clients.stream().filter(client -> !current.contains(client)).forEach(client -> unbind(registry, client));
            clients.retainAll(current);
            current.stream().filter(clients::add).forEach(client -> bind(registry, client));
        });
        return false;
    }

    private static void unbind(MeterRegistry registry, BackendClient client) {
        Search.in(registry)
                .name(name -> name.startsWith("cutset.backend."))
                .tag(TAG, client.name())
                .meters()
                .forEach(registry::remove);
    }

    private void bind(MeterRegistry registry, BackendClient client) {
        Tags tags = Tags.of(TAG, client.name());
        Function<ScrapeReading, @Nullable BackendReport> report =
                reading -> reading.backends().get(client.name());
        var backend = new Gauges<BackendReport>(registry, readings, tags, report);
        backend.add(
                "backend.up",
                "Whether its shards can be read",
                b -> bit(b.state().isReadable()));
        backend.add(
                "backend.writable",
                "Whether this gateway gives it new shards",
                b -> bit(b.state() == BackendState.UP
                        && b.problem() == null
                        && client.lastProbe().isPresent()));
        backend.add("backend.shards", "Shards placed on it", BackendReport::shards);
        backend.add("backend.used.bytes", "Their payload", BackendReport::usedBytes);
        backend.add("backend.capacity.bytes", "The size of its file system", BackendReport::capacityBytes);
        backend.add("backend.free.bytes", "The space left there", BackendReport::freeBytes);
        for (BackendState state : BackendState.values()) {
            new Gauges<BackendReport>(registry, readings, tags.and("state", state.name()), report)
                    .add("backend.state", "1 for the state that it is in", b -> bit(b.state() == state));
        }
        FunctionCounter.builder("cutset.backend.errors", client, counted -> (double) counted.errors())
                .description("Calls from this gateway that failed")
                .tags(tags)
                .register(registry);
    }
}
