package dev.cutset.repair.remote;

import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.DiskOperations.EmptyMessage;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.RemoteFailure;
import dev.cutset.coding.PlanKey;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * The protocol of a repair on nodes. A site goes in <em>steps</em>: one for each stripe, and a last one that makes its
 * shards durable. It takes only the steps that the gateway has granted, which is how the rate limit and the pause
 * reach it.
 */
public final class RepairOperations {
    /** A node answers {@link #ADVANCE} and {@link #CANCEL} within this time, however the repair is doing. */
    public static final Duration REPORT_WITHIN = Duration.ofSeconds(1);

    /** A node gives up a site that the gateway has not asked about for so long. */
    public static final Duration ABANDONED_AFTER = Duration.ofMinutes(1);

    public static final NodeOperation<SiteOrder, EmptyMessage> START =
            new NodeOperation<>("repair-start", SiteOrder.class, EmptyMessage.class);
    public static final NodeOperation<StepGrant, SiteReport> ADVANCE =
            new NodeOperation<>("repair-advance", StepGrant.class, SiteReport.class);
    public static final NodeOperation<SiteId, SiteReport> CANCEL =
            new NodeOperation<>("repair-cancel", SiteId.class, SiteReport.class);

    /** Round 2, from one newcomer to another. Data follows the question. */
    public static final NodeOperation<ExchangeMessage, EmptyMessage> EXCHANGE =
            new NodeOperation<>("repair-exchange", ExchangeMessage.class, EmptyMessage.class);

    private RepairOperations() {}

    /** One site of one attempt. It runs on the newcomer of the plan's lost shard with the same position. */
    public record SiteId(UUID attempt, int site) {}

    /** A shard, and the disk that has it or is to have it. */
    public record ShardAtNode(DiskAddress address, ShardId shard) {}

    /**
     * All that a site needs. A node calls no address but those in here.
     *
     * @param helpers in the order of the plan's helpers, as the newcomers are in that of its lost shards
     * @param timeoutMillis for any one call to a peer
     */
    public record SiteOrder(
            SiteId id,
            Footer footer,
            PlanKey plan,
            List<ShardAtNode> helpers,
            List<ShardAtNode> newcomers,
            long timeoutMillis) {
        public SiteOrder {
            requireShards(footer, helpers, plan.helpers());
            requireShards(footer, newcomers, plan.lost());
            if (id.site() < 0 || id.site() >= newcomers.size()) {
                throw new IllegalArgumentException("the plan has no site " + id.site());
            }
            if (timeoutMillis < 1 || timeoutMillis >= Duration.ofHours(1).toMillis()) {
                throw new IllegalArgumentException("the time limit must be above 0 and under an hour");
            }
        }

        private static void requireShards(Footer footer, List<ShardAtNode> peers, List<Integer> indexes) {
            if (!peers.stream().map(peer -> peer.shard().index()).toList().equals(indexes)
                    || !peers.stream().allMatch(peer -> peer.shard().blob().equals(footer.blob()))) {
                throw new IllegalArgumentException("the peers do not hold the shards that the plan names");
            }
        }
    }

    /** Lets a site take so many steps in all. It reports once it has taken them. */
    public record StepGrant(SiteId id, int steps) {}

    public record ExchangeMessage(SiteId to, int fromSite, int stripe) {}

    /**
     * How far a site has come, and all that it has counted. A node forgets a site once it has reported its end.
     *
     * @param downloads from each helper, as {@code exchanged} is from each other newcomer and {@code forwarded} to it
     * @param liars helpers that sent wrong bytes under valid checksums
     */
    public record SiteReport(
            int steps,
            boolean ended,
            List<PeerBytes> downloads,
            List<PeerBytes> exchanged,
            List<PeerBytes> forwarded,
            long rebuiltBytes,
            List<Integer> liars,
            Optional<SiteFault> fault) {
        static final SiteReport NONE =
                new SiteReport(0, false, List.of(), List.of(), List.of(), 0, List.of(), Optional.empty());
    }

    /** The payload between a site and the peer that holds this shard. */
    public record PeerBytes(int shard, long bytes, long diskReadBytes) {}

    /** Blames the holder of this shard. */
    public record SiteFault(SiteFaultCause cause, int shard, String message) {
        public SiteFault {
            message = RemoteFailure.printable(message);
        }
    }

    /** In the order in which they explain an attempt: one site's trouble soon shows as a later kind at the others. */
    public enum SiteFaultCause {
        HELPER_DAMAGED,
        HELPER_FAILED,
        WRONG_RESULT,
        /** Of the site's own node, or of a helper. */
        PLAN_TOO_LARGE,
        /** The site's own node or disk. */
        SITE_FAILED,
        /** The node lacks the memory for this repair. */
        NO_ROOM,
        /** A helper or another newcomer gave no answer at all. */
        NO_ANSWER,
        /** Another newcomer. */
        PEER_FAILED,
        CANCELLED
    }
}
