package dev.cutset.repair.execute;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.chore.Pace;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.BufferPool.Reservation;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Executes a repair in this process: runs every site of a plan here, and sends the shards on to their newcomers. */
@Component
public final class GatewayExecutor implements RepairExecutor {
    private final Kernel kernel;
    private final BufferPool buffers;

    GatewayExecutor(Kernel kernel, BufferPool buffers) {
        this.kernel = kernel;
        this.buffers = buffers;
    }

    @Override
    public OptionalInt forwardedShards(RepairOrder order) {
        return OptionalInt.of(order.plan().lost().size());
    }

    @Override
    public void run(RepairOrder order, RepairTraffic traffic, Pace pace) throws IOException {
        int count = order.plan().sites().size();
        long[][] exchanged = new long[count][count];
        try (SiteMemory memory = new SiteMemory(order)) {
            pace.admit(movedBy(order, 0));
            memory.take();
            stream(order, memory, exchanged, traffic, pace);
        } finally {
            countExchange(order, exchanged, traffic);
        }
    }

    /** The sites of one order, whose buffers go back to the pool for as long as repair is paused. */
    private final class SiteMemory implements AutoCloseable {
        final List<SiteRun> sites = new ArrayList<>();
        private final RepairOrder order;
        private @Nullable Reservation reservation;

        SiteMemory(RepairOrder order) {
            this.order = order;
        }

        void take() throws IOException {
            int count = order.plan().sites().size();
            long bytes = 0;
            for (int site = 0; site < count; site++) {
                bytes += SiteRun.bytesFor(order.geometry(), order.plan(), site);
            }
            reservation = buffers.reserve(bytes);
            sites.forEach(site -> site.reopen(buffers));
            while (sites.size() < count) {
                sites.add(new SiteRun(order.footer(), order.plan(), sites.size(), kernel, buffers));
            }
        }

        @Override
        public void close() {
            sites.forEach(SiteRun::close);
            if (reservation != null) {
                reservation.close();
            }
        }
    }

    private static long movedBy(RepairOrder order, int stripe) {
        return stripe < order.geometry().stripes()
                ? order.movedSubChunks() * order.geometry().width(stripe)
                : 0;
    }

    /** One stripe is downloaded while the one before it is written. */
    private static void stream(
            RepairOrder order, SiteMemory memory, long[][] exchanged, RepairTraffic traffic, Pace pace)
            throws IOException {
        Geometry geometry = order.geometry();
        List<SiteRun> sites = memory.sites;
        List<SliceChain> rebuilt = new ArrayList<>();
        sites.forEach(site -> rebuilt.addAll(site.rebuilt()));
        try (NewcomerDeliveries deliveries = new NewcomerDeliveries(rebuilt, order.newcomers(), traffic);
                HelperDownloads downloads = new HelperDownloads(order, sites, traffic)) {
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                if (stripe > 0 && !pace.admitUnlessPaused(movedBy(order, stripe))) {
                    deliveries.await();
                    memory.close();
                    pace.admit(movedBy(order, stripe));
                    memory.take();
                }
                downloads.startNextStripe(stripe == geometry.stripes() - 1);
                try {
                    deliveries.await();
                } finally {
                    downloads.await();
                }
                for (SiteRun site : sites) {
                    site.solve(stripe);
                }
                if (sites.getFirst().isCooperative()) {
                    exchange(sites, stripe, exchanged);
                }
                deliveries.start(stripe);
            }
            deliveries.await();
            for (SiteRun site : sites) {
                site.verify(traffic::addLiar);
            }
            deliveries.commit(order.footer());
        }
    }

    private static void exchange(List<SiteRun> sites, int stripe, long[][] exchanged) {
        for (int to = 0; to < sites.size(); to++) {
            for (int from = 0; from < sites.size(); from++) {
                if (from != to) {
                    MemorySegment message = sites.get(from).message(to, stripe);
                    sites.get(to).inbox(from, stripe).copyFrom(message);
                    exchanged[from][to] += message.byteSize();
                }
            }
            sites.get(to).finish(stripe);
        }
    }

    /** Each site stands in for its newcomer, and goes by its name. */
    private static void countExchange(RepairOrder order, long[][] exchanged, RepairTraffic traffic) {
        for (int from = 0; from < exchanged.length; from++) {
            for (int to = 0; to < exchanged.length; to++) {
                int shard = order.plan().lost().get(from);
                traffic.addExchangeWithinGateway(
                        shard, to, nameOf(order, from), nameOf(order, to), exchanged[from][to]);
            }
        }
    }

    private static String nameOf(RepairOrder order, int site) {
        PlacedShard newcomer = order.newcomers().get(order.plan().lost().get(site));
        return newcomer == null ? Transfer.GATEWAY : newcomer.mounted().name();
    }
}
