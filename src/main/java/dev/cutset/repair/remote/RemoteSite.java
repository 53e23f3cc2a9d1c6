package dev.cutset.repair.remote;

import static dev.cutset.repair.remote.RepairOperations.ADVANCE;
import static dev.cutset.repair.remote.RepairOperations.CANCEL;
import static dev.cutset.repair.remote.RepairOperations.REPORT_WITHIN;
import static dev.cutset.repair.remote.RepairOperations.START;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.PlanTooLargeException;
import dev.cutset.backend.node.NoAnswerException;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.RemoteFailure;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.RepairTraffic;
import dev.cutset.repair.remote.RepairOperations.PeerBytes;
import dev.cutset.repair.remote.RepairOperations.SiteFault;
import dev.cutset.repair.remote.RepairOperations.SiteFaultCause;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteReport;
import dev.cutset.repair.remote.RepairOperations.StepGrant;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A site on a node, as the gateway knows it: by its latest report. One thread makes all the calls. */
final class RemoteSite {
    /** A step is a download, an exchange and a write. A site names the culprit itself if one of them times out. */
    private static final int STEP_TIMEOUTS = 4;

    private final NodeClient client;
    private final RepairParticipants participants;
    private final SiteId id;
    private final IoSettings io;
    private volatile SiteReport report = SiteReport.NONE;
    private volatile @Nullable SiteFault observed;
    private boolean silent;
    private long waitingSinceNanos;

    RemoteSite(NodeClient client, RepairParticipants participants, SiteId id, IoSettings io) {
        this.client = client;
        this.participants = participants;
        this.id = id;
        this.io = io;
    }

    PlacedShard newcomer() {
        return participants.newcomers().get(id.site());
    }

    int steps() {
        return report.steps();
    }

    boolean hasEnded() {
        return report.ended() || observed != null;
    }

    long rebuiltBytes() {
        return report.rebuiltBytes();
    }

    /** What the gateway saw go wrong, or else what the node reported. */
    Optional<SiteFault> fault() {
        return Optional.ofNullable(observed).or(report::fault);
    }

    void start() {
        call(START, participants.orderFor(id, io.timeout()));
    }

    /** Returns when the site has taken the steps, or has had a moment to. */
    void advance(int grantedSteps) {
        int before = steps();
        long askedNanos = System.nanoTime();
        call(ADVANCE, new StepGrant(id, grantedSteps)).ifPresent(fresh -> report = fresh);
        if (hasEnded() || steps() > before || steps() >= grantedSteps) {
            waitingSinceNanos = 0;
            return;
        }
        waitingSinceNanos = waitingSinceNanos == 0 ? askedNanos : waitingSinceNanos;
        explainDelay();
    }

    /** The prober often knows of a hung node long before the site's own time limit. */
    private void explainDelay() {
        Optional<PlacedShard> down = participants
                .everyone()
                .filter(party -> party.mounted().client().lastProbe().isEmpty())
                .findFirst();
        if (down.isPresent()) {
            observed = new SiteFault(
                    SiteFaultCause.HELPER_FAILED, down.get().shard().index(), "it is down");
        } else if (System.nanoTime() - waitingSinceNanos
                > STEP_TIMEOUTS * io.timeout().toNanos()) {
            observed = new SiteFault(
                    SiteFaultCause.SITE_FAILED, newcomer().shard().index(), "the repair makes no progress there");
        }
    }

    /** Stops the site unless it has ended, and takes its final counts. A node that is silent stops by itself. */
    void cancel() {
        if (!report.ended() && !silent) {
            call(CANCEL, id).ifPresent(last -> report = last);
        }
    }

    private <Q, A> Optional<A> call(NodeOperation<Q, A> operation, Q question) {
        try {
            Duration limit = REPORT_WITHIN.plus(io.probeTimeout());
            return Optional.of(client.call(
                    RepairParticipants.addressOf(newcomer()), operation, question, MemorySegment.NULL, limit));
        } catch (IOException e) {
            silent = e instanceof NoAnswerException;
            if (observed == null) {
                observed = new SiteFault(
                        e instanceof PlanTooLargeException ? SiteFaultCause.PLAN_TOO_LARGE : SiteFaultCause.SITE_FAILED,
                        newcomer().shard().index(),
                        RemoteFailure.of(e).message());
            }
            return Optional.empty();
        }
    }

    void addTo(RepairTraffic traffic) {
        String here = newcomer().mounted().name();
        for (PeerBytes count : report.downloads()) {
            traffic.add(
                    TransferLeg.DOWNLOAD,
                    count.shard(),
                    id.site(),
                    nameOf(count),
                    here,
                    count.bytes(),
                    count.diskReadBytes());
        }
        for (PeerBytes count : report.exchanged()) {
            traffic.add(TransferLeg.EXCHANGE, count.shard(), id.site(), nameOf(count), here, count.bytes(), 0);
        }
        for (PeerBytes count : report.forwarded()) {
            traffic.add(TransferLeg.FORWARD, count.shard(), id.site(), here, nameOf(count), count.bytes(), 0);
        }
        report.liars().forEach(traffic::addLiar);
    }

    private String nameOf(PeerBytes count) {
        return participants
                .holderOf(count.shard())
                .orElseGet(this::newcomer)
                .mounted()
                .name();
    }
}
