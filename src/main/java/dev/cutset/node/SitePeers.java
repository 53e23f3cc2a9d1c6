package dev.cutset.node;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.shard.Buffer;
import java.util.Optional;

/** How a site reaches the other disks of its repair: those of its own node directly, and the rest over HTTP. */
record SitePeers(SiteOrder order, ServedDisks disks, NodeClient client, IoSettings limits) {
    ShareStream share(DiskAddress helper, ShareRequest request, Buffer landing) {
        return local(helper)
                .<ShareStream>map(disk -> new LocalShare(disk, request, landing, limits.timeout()))
                .orElseGet(() -> client.backend(helper, limits).share(request));
    }

    Backend newcomer(DiskAddress address) {
        return local(address).map(ServedDisk::backend).orElseGet(() -> client.backend(address, limits));
    }

    /** The gateway sent the order to the address of this site's newcomer, so that address is this node's. */
    private Optional<ServedDisk> local(DiskAddress address) {
        DiskAddress own = order.newcomers().get(order.id().site()).address();
        return address.node().equals(own.node()) ? disks.find(address.disk()) : Optional.empty();
    }
}
