package dev.cutset.repair.execute;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Rebuilt shards on their way from the gateway to their newcomers. Closing adds their counts to the traffic. */
final class NewcomerDeliveries implements AutoCloseable {
    private static final class Delivery {
        final SliceChain shard;
        final ShardUpload upload;
        CompletableFuture<?> pending = CompletableFuture.allOf();
        long startedBytes;
        long deliveredBytes;

        Delivery(SliceChain shard, PlacedShard newcomer) {
            this.shard = shard;
            this.upload = new ShardUpload(newcomer.mounted(), newcomer.shard());
        }
    }

    private final List<Delivery> deliveries = new ArrayList<>();
    private final List<SliceChain> rebuilt;
    private final RepairTraffic traffic;

    /** A shard without a newcomer is thrown away. */
    NewcomerDeliveries(List<SliceChain> rebuilt, Map<Integer, PlacedShard> newcomers, RepairTraffic traffic) {
        this.rebuilt = rebuilt;
        this.traffic = traffic;
        for (SliceChain shard : rebuilt) {
            PlacedShard newcomer = newcomers.get(shard.index());
            if (newcomer != null) {
                deliveries.add(new Delivery(shard, newcomer));
            }
        }
    }

    void start(int stripe) {
        for (Delivery delivery : deliveries) {
            delivery.pending = delivery.upload.write(delivery.shard.slice(stripe), delivery.shard.buffer());
            delivery.startedBytes = delivery.shard.payloadBytes();
        }
    }

    /** After this, the slices may be overwritten. */
    void await() throws RepairFault {
        RepairFault fault = null;
        for (Delivery delivery : deliveries) {
            try {
                BackendClient.await(delivery.pending);
                delivery.deliveredBytes = delivery.startedBytes;
            } catch (IOException e) {
                fault = RepairFault.ofNewcomer(
                        delivery.shard.index(), delivery.upload.holder().name(), e);
            }
        }
        if (fault != null) {
            throw fault;
        }
    }

    /** Syncs and names the shards. The caller has awaited the last stripe and verified them. */
    void commit(Footer footer) throws RepairFault {
        deliveries.forEach(delivery -> delivery.pending = delivery.upload
                .commitInBatch(footer)
                .thenAccept(left -> left.ifPresent(name -> traffic.addUnsynced(delivery.upload.holder(), name))));
        await();
        rebuilt.forEach(shard -> traffic.addRebuilt(shard.payloadBytes()));
    }

    @Override
    public void close() {
        for (Delivery delivery : deliveries) {
            delivery.upload.close();
            String newcomer = delivery.upload.holder().name();
            traffic.add(
                    TransferLeg.FORWARD,
                    delivery.shard.index(),
                    0,
                    Transfer.GATEWAY,
                    newcomer,
                    delivery.deliveredBytes,
                    0);
        }
    }
}
