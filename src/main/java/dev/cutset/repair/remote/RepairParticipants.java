package dev.cutset.repair.remote;

import dev.cutset.backend.node.NodeBackend;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Those who take part in an order's plan. */
record RepairParticipants(RepairOrder order) {
    List<PlacedShard> helpers() {
        return order.plan().key().helpers().stream().map(order::helper).toList();
    }

    /** In the order of the lost shards; none in a drill. */
    List<PlacedShard> newcomers() {
        return order.plan().lost().stream()
                .map(order.newcomers()::get)
                .filter(Objects::nonNull)
                .toList();
    }

    /** The newcomers that run a site: all of them in a cooperative plan, and otherwise the first. */
    List<PlacedShard> sites() {
        return newcomers().subList(0, order.plan().sites().size());
    }

    Stream<PlacedShard> everyone() {
        return Stream.concat(helpers().stream(), newcomers().stream());
    }

    Optional<PlacedShard> holderOf(int shard) {
        return everyone().filter(party -> party.shard().index() == shard).findFirst();
    }

    boolean isAllNodes() {
        for (int index : order.plan().key().helpers()) {
            if (!isNode(order.helper(index))) {
                return false;
            }
        }
        return newcomers().size() == order.plan().lost().size()
                && newcomers().stream().allMatch(RepairParticipants::isNode);
    }

    private static boolean isNode(PlacedShard party) {
        return party.mounted().client().backend() instanceof NodeBackend;
    }

    SiteOrder orderFor(SiteId site, Duration timeout) {
        return new SiteOrder(
                site, order.footer(), order.plan().key(), peers(helpers()), peers(newcomers()), timeout.toMillis());
    }

    RepairFault blame(PlacedShard party, IOException cause) {
        int shard = party.shard().index();
        return order.plan().lost().contains(shard)
                ? RepairFault.ofNewcomer(shard, party.mounted().name(), cause)
                : RepairFault.ofHelper(shard, party.mounted().name(), cause);
    }

    static DiskAddress addressOf(PlacedShard party) {
        return ((NodeBackend) party.mounted().client().backend()).address();
    }

    private static List<ShardAtNode> peers(List<PlacedShard> parties) {
        return parties.stream()
                .map(party -> new ShardAtNode(addressOf(party), party.shard()))
                .toList();
    }
}
