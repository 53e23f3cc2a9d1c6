package dev.cutset.repair.remote;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.chore.MonitorWaits;
import dev.cutset.chore.Pace;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Directs the sites of one attempt. The caller's thread grants steps as the pace allows, and may be held for long by
 * a pause. So each site is followed by a thread of its own, which passes the grants on and keeps the site alive.
 */
final class RemoteAttempt {
    /** How far the grants run ahead of the slowest site: enough to hide a round trip, little for a pause to wait for. */
    private static final int STEPS_AHEAD = 4;

    private static final Duration KEEP_ALIVE = RepairOperations.ABANDONED_AFTER.dividedBy(12);
    private static final Executor FOLLOWERS = Thread::startVirtualThread;

    private final long movedSubChunks;
    private final Geometry geometry;
    private final List<RemoteSite> sites;
    private int granted;
    private boolean over;

    RemoteAttempt(NodeClient client, RepairParticipants participants, IoSettings io) {
        UUID id = UUID.randomUUID();
        this.movedSubChunks = participants.order().movedSubChunks();
        this.geometry = participants.order().geometry();
        this.sites = IntStream.range(0, participants.order().plan().sites().size())
                .mapToObj(site -> new RemoteSite(client, participants, new SiteId(id, site), io))
                .toList();
    }

    List<RemoteSite> sites() {
        return sites;
    }

    /** Whether every site has taken its last step. */
    boolean isComplete() {
        return sites.stream().allMatch(site -> site.steps() > geometry.stripes());
    }

    /** Returns when every site has ended or been cancelled. */
    void run(Pace pace) throws IOException {
        // No site sends a message before all have been started.
        onEverySite(RemoteSite::start).join();
        CompletableFuture<?> followers = onEverySite(this::follow);
        try {
            grantAll(pace);
        } finally {
            end();
            followers.join();
        }
    }

    private void grantAll(Pace pace) throws IOException {
        for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
            if (!awaitSteps(stripe + 1 - STEPS_AHEAD)) {
                return;
            }
            pace.admit(movedSubChunks * geometry.width(stripe));
            grantOneMore();
        }
        // Nothing is made durable until every site has verified its shards.
        if (awaitSteps(geometry.stripes())) {
            grantOneMore();
            await(() -> sites.stream().allMatch(RemoteSite::hasEnded));
        }
    }

    private void follow(RemoteSite site) {
        try {
            while (!site.hasEnded() && awaitWorkFor(site)) {
                site.advance(granted());
                wake();
            }
        } catch (InterruptedIOException e) {
            // The site is cancelled below.
        } finally {
            if (site.fault().isPresent() || !site.hasEnded() || site.steps() <= geometry.stripes()) {
                end();
            }
            site.cancel();
            wake();
        }
    }

    private synchronized boolean awaitWorkFor(RemoteSite site) throws InterruptedIOException {
        MonitorWaits.until(this, KEEP_ALIVE, () -> over || site.steps() < granted);
        return !over;
    }

    private boolean awaitSteps(int steps) throws InterruptedIOException {
        return await(() -> sites.stream().allMatch(site -> site.steps() >= steps));
    }

    /** False if the attempt has failed instead. The followers' time limits bound this wait. */
    private synchronized boolean await(BooleanSupplier condition) throws InterruptedIOException {
        while (!over && !condition.getAsBoolean()) {
            MonitorWaits.until(this, KEEP_ALIVE, () -> over || condition.getAsBoolean());
        }
        return !over;
    }

    private synchronized int granted() {
        return granted;
    }

    private synchronized void grantOneMore() {
        granted++;
        notifyAll();
    }

    private synchronized void end() {
        over = true;
        notifyAll();
    }

    private synchronized void wake() {
        notifyAll();
    }

    private CompletableFuture<?> onEverySite(Consumer<RemoteSite> work) {
        return CompletableFuture.allOf(sites.stream()
                .map(site -> CompletableFuture.runAsync(() -> work.accept(site), FOLLOWERS))
                .toArray(CompletableFuture<?>[]::new));
    }
}
