package dev.cutset.blob.write;

import dev.cutset.backend.IoSettings;
import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.blob.gc.ShardCollector;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.springframework.stereotype.Component;

/** Codes a stream into shards and makes them durable. What the blob then belongs to is the caller's to commit. */
@Component
public final class BlobWriter {
    /**
     * What a new blob is to be part of.
     *
     * @param owner the id of the object or upload
     * @param part the part's number, or 0 for a whole object
     */
    public record BlobTarget(Bucket bucket, String key, UUID owner, int part) {}

    /** What is known of a blob once all its bytes have arrived. */
    public record BlobDescription(Instant written, String etag, Map<String, String> metadata) {
        public static BlobDescription of(Instant written, byte[] md5, Map<String, String> metadata) {
            return new BlobDescription(written, HexFormat.of().formatHex(md5), metadata);
        }
    }

    private final Catalog catalog;
    private final Cluster cluster;
    private final ShardCollector collector;
    private final BufferPool buffers;
    private final Kernel kernel;
    private final RandomIds ids;
    private final Duration stragglerPatience;

    BlobWriter(
            Catalog catalog,
            Cluster cluster,
            ShardCollector collector,
            BufferPool buffers,
            Kernel kernel,
            RandomIds ids,
            IoSettings io) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.collector = collector;
        this.buffers = buffers;
        this.kernel = kernel;
        this.ids = ids;
        this.stragglerPatience = io.timeout().dividedBy(3);
    }

    /**
     * Finds backends and buffers before it reads the body. An exception from the body or from {@code describe} passes
     * through, and leaves nothing behind.
     *
     * @param describe gets the MD5 after the last byte, and may still refuse the write
     */
    public PendingBlob write(BlobTarget target, long size, InputStream body, Function<byte[], BlobDescription> describe)
            throws IOException {
        if (size > Geometry.MAX_BLOB_BYTES) {
            throw new StoreException(
                    StoreProblem.TOO_LARGE, "One upload holds at most 5 GiB. Upload larger objects in parts.");
        }
        Geometry geometry = Geometry.of(target.bucket().code(), size);
        UUID id = ids.next();
        try (ShardFanout fanout = new ShardFanout(cluster.view(), id, geometry, stragglerPatience)) {
            BodyReader reader = new BodyReader(body, size);
            List<Integer> checksums =
                    stream(id, geometry, reader, body instanceof StoredBody stored ? stored.stripeBytes : 0, fanout);
            BlobDescription description = describe.apply(reader.finish());
            Garbage intent = catalog.write(transaction -> transaction.intend(id, id, target.owner(), fanout.slots()));
            try {
                // From its intent on, a write holds a drain up. One that ended before did not know of this write.
                fanout.shedDrained(catalog.isShared() ? cluster.refresh() : cluster.view());
                fanout.start(commitWith(new Footer(id, 0, geometry, checksums, label(target, description, intent))));
                fanout.await();
            } catch (IOException | RuntimeException e) {
                collector.abandon(intent);
                throw e;
            }
            Blob blob = new Blob(
                    id,
                    target.owner(),
                    target.part(),
                    0,
                    target.bucket().name(),
                    target.key(),
                    geometry.code().spec(),
                    size,
                    geometry.fullWidth(),
                    !geometry.code().spec().equals(target.bucket().code()),
                    description.etag(),
                    description.written(),
                    target.part() == 0 ? Map.of() : description.metadata(),
                    checksums,
                    fanout.slots());
            return new PendingBlob(catalog, collector, blob, description, intent);
        }
    }

    private static Function<ShardUpload, CompletableFuture<?>> commitWith(Footer footer) {
        return upload -> upload.commit(footer);
    }

    private static BlobLabel label(BlobTarget target, BlobDescription description, Garbage intent) {
        return new BlobLabel(
                intent.sequence(),
                target.owner(),
                target.part(),
                target.bucket().name(),
                target.key(),
                description.written(),
                description.etag(),
                description.metadata());
    }

    /** While one stripe is hashed and written, the next is received, if the pool can spare a second buffer. */
    private List<Integer> stream(UUID id, Geometry geometry, BodyReader reader, long readerBytes, ShardFanout fanout)
            throws IOException {
        int[] chains = new int[geometry.n()];
        Arrays.fill(chains, ShardChecksums.CHAIN_START);
        long stripeBytes = StripeBuffer.bytesFor(geometry);
        try (BufferAllowance allowance = BufferAllowance.reserve(
                        buffers, stripeBytes + readerBytes, geometry.stripes() > 1 ? stripeBytes : 0);
                StripeBuffer even = new StripeBuffer(buffers, geometry);
                StripeBuffer second = allowance.isDouble() ? new StripeBuffer(buffers, geometry) : null) {
            CompletableFuture<?> otherHashed = reader.hashed();
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                StripeBuffer buffer = second == null || stripe % 2 == 0 ? even : second;
                if (second == null) {
                    fanout.await();
                    reader.hashed().join();
                } else {
                    otherHashed.join();
                    otherHashed = reader.hashed();
                }
                receiveAndEncode(id, geometry, stripe, reader, buffer, chains);
                long sliceBytes = geometry.sliceBytes(stripe);
                Function<ShardUpload, CompletableFuture<?>> write =
                        upload -> upload.write(buffer.slice(upload.slot().index(), sliceBytes), buffer.buffer());
                if (stripe == 0) {
                    fanout.begin(write);
                } else {
                    fanout.await();
                    fanout.start(write);
                }
            }
            fanout.await();
        }
        return Arrays.stream(chains).boxed().toList();
    }

    private void receiveAndEncode(
            UUID id, Geometry geometry, int stripe, BodyReader reader, StripeBuffer buffer, int[] chains)
            throws IOException {
        int payload = geometry.payloadBytes(stripe);
        MemorySegment[] data = buffer.slices(0, geometry.k(), payload);
        for (MemorySegment slice : data) {
            reader.fill(slice, buffer.buffer());
        }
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
