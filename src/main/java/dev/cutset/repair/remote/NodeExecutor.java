package dev.cutset.repair.remote;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.BackendClient;
import dev.cutset.repair.execute.RepairExecutor;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.RepairTraffic;
import dev.cutset.repair.remote.RepairOperations.SiteFault;
import dev.cutset.shard.DamagedShardException;
import java.io.IOException;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Executes a repair on its newcomers. It takes the orders in which every helper and every newcomer is a node. */
@Component
final class NodeExecutor implements RepairExecutor {
    private static final Logger log = LoggerFactory.getLogger(NodeExecutor.class);

    private final NodeKind nodes;
    private final IoSettings io;
    private final NodeDetours detours;

    NodeExecutor(NodeKind nodes, IoSettings io, Clock clock) {
        this.nodes = nodes;
        this.io = io;
        this.detours = new NodeDetours(clock);
    }

    @Override
    public OptionalInt forwardedShards(RepairOrder order) {
        RepairParticipants participants = new RepairParticipants(order);
        if (!participants.isAllNodes()) {
            return OptionalInt.empty();
        }
        List<PlacedShard> sites = participants.sites();
        boolean connected = sites.stream()
                .noneMatch(site -> participants
                        .everyone()
                        .anyMatch(peer ->
                                detours.has(RepairParticipants.addressOf(site), RepairParticipants.addressOf(peer))));
        return connected ? OptionalInt.of(participants.newcomers().size() - sites.size()) : OptionalInt.empty();
    }

    @Override
    public void run(RepairOrder order, RepairTraffic traffic, Pace pace) throws IOException {
        RepairParticipants participants = new RepairParticipants(order);
        RemoteAttempt attempt = new RemoteAttempt(nodes.client(), participants, io);
        try {
            attempt.run(pace);
        } finally {
            attempt.sites().forEach(site -> site.addTo(traffic));
        }
        Optional<RemoteSite> failed = attempt.sites().stream()
                .filter(site -> site.fault().isPresent())
                .min(Comparator.comparing(site -> site.fault().orElseThrow().cause()));
        if (failed.isPresent()) {
            throw judge(
                    participants, failed.get().newcomer(), failed.get().fault().orElseThrow());
        }
        if (!attempt.isComplete()) {
            throw new IOException("a newcomer stopped without saying why");
        }
        for (PlacedShard newcomer : participants.newcomers()) {
            try {
                confirmIdentity(newcomer);
            } catch (IOException e) {
                throw participants.blame(newcomer, e);
            }
        }
        attempt.sites().forEach(site -> traffic.addRebuilt(site.rebuiltBytes()));
    }

    /** A node says what it saw. Before a shard or a backend is blamed for that, the gateway looks for itself. */
    private RepairFault judge(RepairParticipants participants, PlacedShard reporter, SiteFault fault) {
        PlacedShard accused = participants.holderOf(fault.shard()).orElse(reporter);
        IOException told = new IOException(fault.message());
        try {
            return switch (fault.cause()) {
                case HELPER_DAMAGED -> {
                    confirmIdentity(accused);
                    yield participants.blame(accused, new DamagedShardException(fault.message()));
                }
                case WRONG_RESULT ->
                    new RepairFault(RepairFault.FaultKind.WRONG_RESULT, fault.shard(), fault.message(), null);
                case PLAN_TOO_LARGE ->
                    new RepairFault(RepairFault.FaultKind.PLAN_TOO_LARGE, fault.shard(), fault.message(), null);
                case NO_ANSWER, NO_ROOM -> {
                    probe(accused);
                    yield detour(reporter, accused, fault);
                }
                case HELPER_FAILED, SITE_FAILED, PEER_FAILED, CANCELLED -> participants.blame(accused, told);
            };
        } catch (IOException e) {
            return participants.blame(accused, e);
        }
    }

    private RepairFault detour(PlacedShard from, PlacedShard to, SiteFault fault) {
        String problem = "newcomer " + from.mounted().name() + ": " + fault.message();
        if (detours.add(RepairParticipants.addressOf(from), RepairParticipants.addressOf(to))) {
            log.warn("Such repairs run in the gateway for {} minutes: {}", NodeDetours.MEMORY.toMinutes(), problem);
        }
        return RepairFault.ofPlace(problem);
    }

    private static void probe(PlacedShard party) throws IOException {
        BackendClient client = party.mounted().client();
        if (client.lastProbe().isEmpty()) {
            throw new IOException("it is down");
        }
        client.backend().probe();
    }

    private static void confirmIdentity(PlacedShard party) throws IOException {
        party.mounted().client().call(_ -> {
            party.mounted().confirmIdentity();
            return true;
        });
    }
}
