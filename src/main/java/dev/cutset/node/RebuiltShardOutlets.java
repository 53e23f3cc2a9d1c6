package dev.cutset.node;

import dev.cutset.backend.Backend;
import dev.cutset.repair.execute.SiteRun;
import dev.cutset.repair.execute.SliceChain;
import dev.cutset.repair.remote.RepairOperations.PeerBytes;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteFaultCause;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardSink;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Where a site's rebuilt shards go: its own to its disk, and in a centralized plan the others to their newcomers. */
final class RebuiltShardOutlets implements AutoCloseable {
    private record Outlet(SliceChain shard, boolean local, ShardSink sink, AtomicLong writtenBytes) {}

    private interface OutletAction {
        void on(Outlet outlet) throws IOException;
    }

    private final List<Outlet> outlets = new ArrayList<>();
    private final Footer footer;

    RebuiltShardOutlets(SiteOrder order, SiteRun run, Backend disk, SitePeers peers) throws IOException {
        this.footer = order.footer();
        for (SliceChain shard : run.rebuilt()) {
            int position = order.plan().lost().indexOf(shard.index());
            ShardAtNode newcomer = order.newcomers().get(position);
            boolean local = position == order.id().site();
            Backend backend = local ? disk : peers.newcomer(newcomer.address());
            outlets.add(new Outlet(shard, local, backend.create(newcomer.shard()), new AtomicLong()));
        }
    }

    void write(int stripe) throws SiteFailure {
        forEach(outlet -> {
            outlet.sink().write(outlet.shard().slice(stripe));
            outlet.writtenBytes().set(outlet.shard().payloadBytes());
        });
    }

    /** Returns the payload that is now durable. */
    long commit() throws SiteFailure {
        forEach(outlet -> {
            outlet.sink()
                    .write(MemorySegment.ofArray(
                            footer.withIndex(outlet.shard().index()).encode()));
            outlet.sink().commit();
        });
        return outlets.stream().mapToLong(outlet -> outlet.writtenBytes().get()).sum();
    }

    private void forEach(OutletAction action) throws SiteFailure {
        for (Outlet outlet : outlets) {
            try {
                action.on(outlet);
            } catch (IOException e) {
                throw SiteFailure.of(
                        outlet.local() ? SiteFaultCause.SITE_FAILED : SiteFaultCause.PEER_FAILED,
                        outlet.shard().index(),
                        e);
            }
        }
    }

    List<PeerBytes> forwarded() {
        return outlets.stream()
                .filter(outlet -> !outlet.local())
                .map(outlet -> new PeerBytes(
                        outlet.shard().index(), outlet.writtenBytes().get(), 0))
                .toList();
    }

    /** Discards what was not committed, without waiting for a newcomer that may have hung. */
    @Override
    public void close() {
        for (Outlet outlet : outlets) {
            if (outlet.local()) {
                discard(outlet.sink());
            } else {
                Thread.startVirtualThread(() -> discard(outlet.sink()));
            }
        }
    }

    private static void discard(ShardSink sink) {
        try {
            sink.close();
        } catch (IOException ignored) {
            // Its node drops what is left unfinished.
        }
    }
}
