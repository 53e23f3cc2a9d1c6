package dev.cutset.node;

import static dev.cutset.node.NodeRoute.answering;
import static dev.cutset.node.NodeRoute.doing;
import static dev.cutset.repair.remote.RepairOperations.ABANDONED_AFTER;
import static dev.cutset.repair.remote.RepairOperations.ADVANCE;
import static dev.cutset.repair.remote.RepairOperations.CANCEL;
import static dev.cutset.repair.remote.RepairOperations.EXCHANGE;
import static dev.cutset.repair.remote.RepairOperations.START;

import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.repair.remote.RepairOperations.ExchangeMessage;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.repair.remote.RepairOperations.SiteReport;
import dev.cutset.repair.remote.RepairOperations.StepGrant;
import dev.cutset.shard.BufferPool;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/** The repairs that run on this node. */
@Component
final class RepairRoutes implements AutoCloseable {
    private static final int MAX_SITES = 128;
    private static final Duration MAX_WAIT_FOR_BUFFERS = Duration.ofSeconds(10);
    private static final Duration TIDY_EVERY = Duration.ofSeconds(5);

    private record KnownSite(RunningSite site, Instant asked) {}

    private final NodeClient client;
    private final ServedDisks disks;
    private final Kernel kernel;
    private final Clock clock;

    /** Apart from the helpers' pool: newcomers that held all of that would wait for each other's helpers. */
    private final BufferPool buffers;

    private final Map<SiteId, KnownSite> sites = new ConcurrentHashMap<>();
    private final Semaphore threads = new Semaphore(MAX_SITES);
    private final ScheduledExecutorService tidier = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("tidy-repairs").factory());

    RepairRoutes(NodeKind nodes, ServedDisks disks, Kernel kernel, BufferPool helperBuffers, Clock clock) {
        this.client = nodes.client();
        this.disks = disks;
        this.kernel = kernel;
        this.clock = clock;
        this.buffers = new BufferPool(helperBuffers.capacityBytes(), MAX_WAIT_FOR_BUFFERS);
        var _ = tidier.scheduleWithFixedDelay(this::dropAbandoned, 0, TIDY_EVERY.toSeconds(), TimeUnit.SECONDS);
    }

    List<NodeRoute<?>> all() {
        return List.of(
                doing(START, this::start),
                answering(ADVANCE, (_, grant) -> advance(grant)),
                answering(CANCEL, (_, id) -> cancel(id)),
                doing(EXCHANGE, this::receive));
    }

    private void start(NodeCall call, SiteOrder order) throws IOException {
        PlanLimit.check(order.footer().geometry().code());
        RunningSite site = new RunningSite(order, call.disk().backend(), disks, client);
        if (sites.size() >= MAX_SITES || !threads.tryAcquire()) {
            throw new IOException("the node is running " + MAX_SITES + " repairs already");
        }
        if (sites.putIfAbsent(order.id(), new KnownSite(site, clock.instant())) != null) {
            threads.release();
            throw new IOException("that repair has been started already");
        }
        Thread.ofPlatform().daemon().name("repair").start(() -> {
            try {
                site.run(kernel, buffers);
            } finally {
                threads.release();
            }
        });
    }

    private SiteReport advance(StepGrant grant) throws IOException {
        sites.computeIfPresent(grant.id(), (_, known) -> new KnownSite(known.site(), clock.instant()));
        SiteReport report = find(grant.id()).advance(grant.steps());
        if (report.ended()) {
            sites.remove(grant.id());
        }
        return report;
    }

    private SiteReport cancel(SiteId id) throws IOException {
        RunningSite site = find(id);
        sites.remove(id);
        site.cancel();
        return site.lastReport();
    }

    private void receive(NodeCall call, ExchangeMessage message) throws IOException {
        find(message.to()).inbox().receive(message.fromSite(), message.stripe(), call.body());
    }

    private RunningSite find(SiteId id) throws IOException {
        KnownSite known = sites.get(id);
        if (known == null) {
            throw new IOException("the node is not running that repair; it may have been restarted");
        }
        return known.site();
    }

    /** Stops the sites of gateways that have died. */
    void dropAbandoned() {
        Instant oldest = clock.instant().minus(ABANDONED_AFTER);
        sites.forEach((id, known) -> {
            if (known.asked().isBefore(oldest) && sites.remove(id, known)) {
                known.site().cancel();
            }
        });
    }

    @Override
    public void close() {
        tidier.shutdown();
        sites.values().forEach(known -> known.site().cancel());
        buffers.close();
    }
}
