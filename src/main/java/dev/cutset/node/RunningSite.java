package dev.cutset.node;

import static dev.cutset.repair.remote.RepairOperations.ABANDONED_AFTER;
import static dev.cutset.repair.remote.RepairOperations.EXCHANGE;
import static dev.cutset.repair.remote.RepairOperations.REPORT_WITHIN;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.wire.RemoteFailure;
import dev.cutset.chore.MonitorWaits;
import dev.cutset.coding.RepairPlan;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.SiteRun;
import dev.cutset.repair.remote.RepairOperations.ExchangeMessage;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteFault;
import dev.cutset.repair.remote.RepairOperations.SiteFaultCause;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.repair.remote.RepairOperations.SiteReport;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.PoolExhaustedException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/** One site of a repair, on its newcomer. It runs on a thread of its own, as far as the gateway lets it. */
final class RunningSite {
    private final SiteOrder order;
    private final Geometry geometry;
    private final Backend disk;
    private final NodeClient client;
    private final IoSettings limits;
    private final SitePeers peers;
    private final ExchangeInbox inbox;
    private final Set<Integer> liars = new ConcurrentSkipListSet<>();
    private volatile @Nullable HelperPulls pulls;
    private volatile @Nullable RebuiltShardOutlets outlets;
    private volatile long rebuiltBytes;
    private int granted;
    private int steps;
    private boolean ended;
    private @Nullable SiteFault fault;

    RunningSite(SiteOrder order, Backend disk, ServedDisks disks, NodeClient client) {
        Duration timeout = Duration.ofMillis(order.timeoutMillis());
        this.order = order;
        this.geometry = order.footer().geometry();
        this.disk = disk;
        this.client = client;
        this.limits = new IoSettings(timeout, timeout, timeout);
        this.peers = new SitePeers(order, disks, client, limits);
        this.inbox = new ExchangeInbox(order.plan().lost(), order.id().site(), timeout);
    }

    ExchangeInbox inbox() {
        return inbox;
    }

    void run(Kernel kernel, BufferPool buffers) {
        try {
            rebuild(kernel, buffers);
        } catch (IOException | RuntimeException e) {
            fail(faultOf(e));
        } catch (OutOfMemoryError e) {
            fail(faultOf(new IOException("the node ran out of memory", e)));
        } finally {
            inbox.close();
            end();
        }
    }

    private void rebuild(Kernel kernel, BufferPool buffers) throws IOException {
        RepairPlan plan = geometry.code().plan(order.plan());
        int site = order.id().site();
        try (var _ = buffers.reserve(SiteRun.bytesFor(geometry, plan, site));
                SiteRun run = new SiteRun(order.footer(), plan, site, kernel, buffers);
                HelperPulls shares = new HelperPulls(order, run, peers);
                RebuiltShardOutlets shards = new RebuiltShardOutlets(order, run, disk, peers)) {
            pulls = shares;
            outlets = shards;
            try {
                for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                    rebuildStripe(stripe, run, shares);
                    shards.write(stripe);
                    if (stripe == geometry.stripes() - 1) {
                        run.verify(liars::add);
                    }
                    stepTaken();
                }
            } catch (IOException | RuntimeException e) {
                // Noted before the peers can notice, or their complaints would get this site cancelled first.
                fail(faultOf(e));
            } finally {
                inbox.close();
            }
            awaitGrant();
            rebuiltBytes = shards.commit();
        }
        stepTaken();
    }

    private void rebuildStripe(int stripe, SiteRun run, HelperPulls shares) throws IOException {
        if (run.isCooperative()) {
            inbox.open(run, stripe);
        }
        awaitGrant();
        shares.nextStripe();
        run.solve(stripe);
        if (run.isCooperative()) {
            sendMessages(stripe, run);
            inbox.awaitAll();
            run.finish(stripe);
        }
    }

    private void sendMessages(int stripe, SiteRun run) throws SiteFailure {
        int sites = order.newcomers().size();
        int own = order.id().site();
        // Each site starts with its successor, so that no link has to take all the messages at once.
        for (int to = (own + 1) % sites; to != own; to = (to + 1) % sites) {
            ShardAtNode peer = order.newcomers().get(to);
            ExchangeMessage message = new ExchangeMessage(new SiteId(order.id().attempt(), to), own, stripe);
            try {
                client.call(peer.address(), EXCHANGE, message, run.message(to, stripe), limits.timeout());
            } catch (IOException e) {
                throw SiteFailure.of(SiteFaultCause.PEER_FAILED, peer.shard().index(), e);
            }
        }
    }

    private SiteFault faultOf(Throwable failure) {
        String message = RemoteFailure.of(failure).message();
        return switch (failure) {
            case SiteFailure known -> known.fault();
            case RepairFault wrong -> new SiteFault(SiteFaultCause.WRONG_RESULT, wrong.shard(), message);
            case PoolExhaustedException _ -> new SiteFault(SiteFaultCause.NO_ROOM, ownShard(), message);
            default -> new SiteFault(SiteFaultCause.SITE_FAILED, ownShard(), message);
        };
    }

    private int ownShard() {
        return order.plan().lost().get(order.id().site());
    }

    /** A site that the gateway has forgotten is cancelled, which ends this wait. */
    private synchronized void awaitGrant() throws IOException {
        while (fault == null && steps >= granted) {
            MonitorWaits.until(this, ABANDONED_AFTER, () -> fault != null || steps < granted);
        }
        if (fault != null) {
            throw new IOException(fault.message());
        }
    }

    private synchronized void stepTaken() {
        steps++;
        ended = steps > geometry.stripes();
        notifyAll();
    }

    /** The first fault stands; the rest follow from it. */
    private synchronized void fail(SiteFault cause) {
        if (fault == null && !ended) {
            fault = cause;
        }
        notifyAll();
    }

    private synchronized void end() {
        ended = true;
        notifyAll();
    }

    synchronized SiteReport advance(int grantedSteps) throws IOException {
        granted = Math.max(granted, grantedSteps);
        notifyAll();
        MonitorWaits.until(this, REPORT_WITHIN, () -> ended || steps >= grantedSteps);
        return report();
    }

    void cancel() {
        fail(new SiteFault(SiteFaultCause.CANCELLED, ownShard(), "the repair was cancelled"));
        inbox.close();
        HelperPulls open = pulls;
        if (open != null) {
            open.close();
        }
    }

    synchronized SiteReport lastReport() throws IOException {
        MonitorWaits.until(this, REPORT_WITHIN, () -> ended);
        return report();
    }

    private SiteReport report() {
        return new SiteReport(
                steps,
                ended,
                Optional.ofNullable(pulls).map(HelperPulls::counts).orElse(List.of()),
                inbox.counts(),
                Optional.ofNullable(outlets).map(RebuiltShardOutlets::forwarded).orElse(List.of()),
                rebuiltBytes,
                List.copyOf(liars),
                Optional.ofNullable(fault));
    }
}
