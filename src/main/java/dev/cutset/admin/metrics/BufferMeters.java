package dev.cutset.admin.metrics;

import dev.cutset.blob.SlowClients;
import dev.cutset.shard.BufferPool;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;

/** The buffer pool, and what slow clients hold in its place. */
@Component
record BufferMeters(BufferPool pool, SlowClients clients) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        bytes(registry, "capacity", "The size of the buffer pool", pool::capacityBytes);
        bytes(registry, "reserved", "What requests and background work have reserved of it", pool::reservedBytes);
        bytes(registry, "used", "The memory in buffers that are in use", pool::lentBytes);
        bytes(registry, "spooled", "What waits in spool files", clients::spooledBytes);
        Gauge.builder("cutset.buffers.waiting", pool::waiters)
                .description("Requests and background work that wait for room in the pool")
                .register(registry);
        Gauge.builder("cutset.buffers.parked.transfers", clients::parkedTransfers)
                .description("Transfers that have given their buffers back while they wait for a slow client")
                .register(registry);
        FunctionCounter.builder("cutset.buffers.refusals", pool, BufferPool::refusals)
                .description("Waits for room in the pool that timed out")
                .register(registry);
    }

    private static void bytes(MeterRegistry registry, String name, String description, Supplier<Number> value) {
        Gauge.builder("cutset.buffers." + name, value)
                .baseUnit("bytes")
                .description(description)
                .register(registry);
    }
}
