package dev.cutset.blob.write;

import dev.cutset.backend.IoSettings;
import dev.cutset.blob.SlowClients;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.Catalog;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Codes a stream into shards, and sends them to their backends stripe by stripe. */
@Component
public record BlobWriter(
        Catalog catalog,
        Cluster cluster,
        ShardIntents intents,
        BufferPool buffers,
        SlowClients clients,
        Kernel kernel,
        RandomIds ids,
        IoSettings io) {
    /** With an owner, the intent is recorded early. That is only for a body in memory, since an intent soon runs out. */
    public PendingBlob receive(
            ClusterView view, Geometry geometry, CodeRole role, InputStream body, @Nullable UUID owner)
            throws IOException {
        ShardFanout shards =
                new ShardFanout(view, ids.next(), geometry, io.timeout().dividedBy(3));
        BlobAnnouncement announcement = new BlobAnnouncement(intents, shards);
        Runnable duringFirstWrites = owner == null ? () -> {} : () -> announcement.record(owner);
        try {
            BodyReader reader = new BodyReader(body, geometry.size());
            StoredBody copied = BodyReader.storedSourceOf(body);
            long readerBytes = copied == null ? 0 : copied.stripeBytes;
            List<Integer> checksums = stream(reader, readerBytes, shards, duringFirstWrites);
            return new PendingBlob(this, shards, announcement, role, checksums, reader.finish());
        } catch (IOException | RuntimeException | Error e) {
            shards.close();
            announcement.close();
            throw e;
        }
    }

    private List<Integer> stream(BodyReader reader, long readerBytes, ShardFanout fanout, Runnable duringFirstWrites)
            throws IOException {
        Geometry geometry = fanout.geometry;
        int[] chains = new int[geometry.n()];
        Arrays.fill(chains, ShardChecksums.CHAIN_START);
        try (StripeIntake intake = new StripeIntake(buffers, clients, geometry, reader, readerBytes, fanout)) {
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                StripeBuffer buffer = intake.receive(stripe);
                encode(fanout.blob, geometry, stripe, buffer, chains);
                long sliceBytes = geometry.sliceBytes(stripe);
                Function<ShardUpload, CompletableFuture<?>> write =
                        upload -> upload.write(buffer.slice(upload.slot().index(), sliceBytes), buffer.buffer());
                if (stripe == 0) {
                    fanout.begin(write, duringFirstWrites);
                } else {
                    fanout.await();
                    fanout.start(write);
                }
            }
            fanout.await();
        }
        return Arrays.stream(chains).boxed().toList();
    }

    private void encode(UUID id, Geometry geometry, int stripe, StripeBuffer buffer, int[] chains) {
        int payload = geometry.payloadBytes(stripe);
        MemorySegment[] data = buffer.slices(0, geometry.k(), payload);

        MemorySegment[] parity = buffer.slices(geometry.k(), geometry.n(), payload);
        geometry.code().encoder().run(kernel, data, parity, geometry.width(stripe));
        for (int index = 0; index < geometry.n(); index++) {
            ShardChecksums checksums = new ShardChecksums(id, index, geometry);
            MemorySegment slice = buffer.slice(index, geometry.sliceBytes(stripe));
            checksums.seal(stripe, slice);
            chains[index] = checksums.chain(chains[index], stripe, slice);
        }
    }
}
