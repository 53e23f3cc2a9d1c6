package dev.cutset.repair.execute;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.chore.Pace;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.BufferPool.Reservation;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

/** The last resort, which asks nothing of a backend but reads: decodes each stripe from whichever k of its slices are good. */
@Component
public final class StripeSalvage {
    private final Kernel kernel;
    private final BufferPool buffers;

    StripeSalvage(Kernel kernel, BufferPool buffers) {
        this.kernel = kernel;
        this.buffers = buffers;
    }

    /** The sources are tried in the order given. */
    public void run(
            Footer footer,
            List<PlacedShard> sources,
            Map<Integer, PlacedShard> newcomers,
            RepairTraffic traffic,
            Pace pace)
            throws IOException {
        Geometry geometry = footer.geometry();
        List<Integer> lost = newcomers.keySet().stream().sorted().toList();
        Map<PlacedShard, Long> sent = new HashMap<>();
        try (Reservation _ = buffers.reserve((long) (geometry.k() + lost.size()) * geometry.sliceBytes(0))) {
            List<SliceChain> rebuilt = lost.stream()
                    .map(index -> new SliceChain(footer, index, buffers))
                    .toList();
            try (NewcomerDeliveries deliveries = new NewcomerDeliveries(rebuilt, newcomers, traffic)) {
                for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                    pace.admit((long) geometry.k() * geometry.payloadBytes(stripe));
                    decode(geometry, stripe, sources, rebuilt, sent);
                    deliveries.start(stripe);
                    deliveries.await();
                }
                for (SliceChain shard : rebuilt) {
                    shard.requireAsWritten();
                }
                deliveries.commit(footer);
            } finally {
                rebuilt.forEach(SliceChain::close);
                sent.forEach((helper, bytes) -> traffic.add(
                        TransferLeg.DOWNLOAD,
                        helper.shard().index(),
                        0,
                        helper.mounted().name(),
                        Transfer.GATEWAY,
                        bytes,
                        bytes));
            }
        }
    }

    private void decode(
            Geometry geometry,
            int stripe,
            List<PlacedShard> sources,
            List<SliceChain> rebuilt,
            Map<PlacedShard, Long> sent)
            throws IOException {
        List<Buffer> taken = new ArrayList<>();
        List<Integer> good = new ArrayList<>();
        List<MemorySegment> inputs = new ArrayList<>();
        try {
            for (int i = 0; i < sources.size() && good.size() < geometry.k(); i++) {
                Buffer slice = buffers.take(geometry.sliceBytes(stripe));
                if (read(geometry, stripe, sources.get(i), slice, sent)) {
                    taken.add(slice);
                    good.add(sources.get(i).shard().index());
                    inputs.add(slice.segment().asSlice(0, geometry.payloadBytes(stripe)));
                } else {
                    slice.close();
                }
            }
            if (good.size() < geometry.k()) {
                throw new IOException(
                        "stripe " + stripe + " has " + good.size() + " good slices, and needs " + geometry.k());
            }
            geometry.code()
                    .decoder(good, rebuilt.stream().map(SliceChain::index).toList())
                    .run(
                            kernel,
                            inputs.toArray(MemorySegment[]::new),
                            rebuilt.stream().map(shard -> shard.payload(stripe)).toArray(MemorySegment[]::new),
                            geometry.width(stripe));
            rebuilt.forEach(shard -> shard.seal(stripe));
        } finally {
            taken.forEach(Buffer::close);
        }
    }

    private static boolean read(
            Geometry geometry, int stripe, PlacedShard helper, Buffer slice, Map<PlacedShard, Long> sent) {
        try {
            long bytes = helper.mounted()
                    .client()
                    .call(
                            backend -> {
                                try (ShardSource source = backend.open(helper.shard())) {
                                    source.read(geometry.sliceOffset(stripe), slice.segment());
                                }
                                return slice.segment().byteSize() - geometry.tableBytes();
                            },
                            slice);
            sent.merge(helper, bytes, Long::sum);
            new ShardChecksums(helper.shard().blob(), helper.shard().index(), geometry).verify(stripe, slice.segment());
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
