package dev.cutset.blob.read;

import dev.cutset.blob.read.ShardStandings.ShardInReach;
import dev.cutset.blob.read.ShardStandings.ShardRank;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Gets a range of one stripe. It reads just the sub-chunks that hold the range. When a read fails or is slow, or it spares links between zones, it reads
 * whole slices until it has k, and decodes; a slow read that ends first still wins.
 */
final class StripeRead implements AutoCloseable {
    /**
     * What to read.
     *
     * @param start within the stripe, as is {@code end}
     * @param wholeSlices read all k data slices whole, so that they can be held to their write-time checksums
     */
    record StripeRange(ShardStandings shards, int stripe, long start, long end, boolean wholeSlices) {}

    final StripeRange range;
    private final ShardStandings shards;
    private final Geometry geometry;
    private final int stripe;
    private final long start;
    private final long end;
    private final boolean wholeSlices;
    private final List<Integer> wanted;

    private final Semaphore endedReads = new Semaphore(0);
    private final List<SliceRead> pending = new ArrayList<>();
    private final Set<SliceRead> slow = new HashSet<>();
    private final List<SliceRead> succeeded = new ArrayList<>();
    private final List<Buffer> decodedBuffers = new ArrayList<>();
    private final Set<Slot> triedWhole = new HashSet<>();
    private final Map<Integer, Buffer> wholeByIndex = new TreeMap<>();
    private final Map<Integer, Buffer> usableByIndex = new TreeMap<>();
    private final List<String> problems = new ArrayList<>();
    private boolean decoding;

    /** Starts the reads. */
    StripeRead(StripeRange range) {
        this.range = range;
        this.shards = range.shards;
        this.geometry = shards.geometry;
        this.stripe = range.stripe;
        this.start = range.start;
        this.end = range.end;
        this.wholeSlices = range.wholeSlices;
        int payload = geometry.payloadBytes(stripe);
        this.wanted = (wholeSlices
                        ? IntStream.range(0, geometry.k())
                        : IntStream.range((int) (start / payload), (int) Math.ceilDiv(end, payload)))
                .boxed()
                .toList();
        List<ShardInReach> good = shards.sources().stream()
                .filter(source -> source.standing() == ShardRank.GOOD)
                .toList();
        List<ShardInReach> direct = good.stream().filter(this::isWanted).toList();
        if (direct.size() == wanted.size() && !decodingSparesLinks(good, direct)) {
            direct.forEach(this::readWantedPart);
        } else {
            decoding = true;
            topUp();
        }
    }

    /** Whether fewer bytes cross zones if the parity shards in the gateway's own zone stand in for distant data shards. */
    private boolean decodingSparesLinks(List<ShardInReach> good, List<ShardInReach> direct) {
        long home = good.stream().filter(this::isHome).count();
        if (home == 0) {
            return false;
        }
        long sliceBytes = geometry.payloadBytes(stripe);
        long distantBytes = direct.stream()
                .filter(source -> !isHome(source))
                .mapToLong(source -> wholeSlices
                        ? sliceBytes
                        : to(source.slot().index()) - from(source.slot().index()))
                .sum();
        return Math.max(0, geometry.k() - home) * sliceBytes < distantBytes;
    }

    private boolean isHome(ShardInReach source) {
        return shards.context.links().isHome(source.mounted());
    }

    /** The range, in pieces that are valid until this is closed. */
    List<VerifiedPiece> await() throws IOException {
        boolean refreshed = false;
        while (!usableByIndex.keySet().containsAll(wanted) && wholeByIndex.size() < geometry.k()) {
            if (decoding) {
                topUp();
            }
            if (!pending.isEmpty()) {
                harvest();
            } else if (refreshed) {
                throw shards.unreadable("it needs " + geometry.k() + " good shards, and has " + wholeByIndex.size()
                        + "." + String.join("", problems));
            } else {
                shards.refresh();
                refreshed = true;
            }
        }
        List<Integer> missing = wanted.stream()
                .filter(index -> !usableByIndex.containsKey(index))
                .toList();
        decode(missing);
        if (wholeSlices && geometry.stripes() > 1) {
            holdToWrittenChecksums(missing);
        }
        return wanted.stream()
                .filter(index -> from(index) < to(index))
                .map(index -> pieceOf(index, !missing.contains(index)))
                .toList();
    }

    private VerifiedPiece pieceOf(int index, boolean plain) {
        Buffer buffer = Objects.requireNonNull(usableByIndex.get(index));
        ByteBuffer bytes =
                buffer.segment().asSlice(from(index), to(index) - from(index)).asByteBuffer();
        long inBlob = geometry.stripeStart(stripe) + (long) index * geometry.payloadBytes(stripe) + from(index);
        return new VerifiedPiece(bytes, buffer, shards.blob(), inBlob, plain);
    }

    private void readWantedPart(ShardInReach source) {
        int index = source.slot().index();
        int width = geometry.width(stripe);
        if (wholeSlices) {
            launch(source, 0, geometry.l());
        } else {
            launch(source, (int) (from(index) / width), (int) Math.ceilDiv(to(index), width));
        }
    }

    /** Starts reads until k whole slices are in, or on their way without being slow. */
    private void topUp() {
        long expected = wholeByIndex.size()
                + pending.stream()
                        .filter(read -> read.whole && !slow.contains(read))
                        .count();
        shards.sources().stream()
                .filter(source -> !triedWhole.contains(source.slot().withDamage(false))
                        && !wholeByIndex.containsKey(source.slot().index()))
                .sorted(Comparator.comparing(ShardInReach::standing)
                        .thenComparing(source -> !isHome(source))
                        .thenComparing(source -> !isWanted(source)))
                .limit(Math.max(0, geometry.k() - expected))
                .toList()
                .forEach(source -> launch(source, 0, geometry.l()));
    }

    private void launch(ShardInReach source, int firstSubChunk, int endSubChunk) {
        SliceRead read = new SliceRead(shards, source, stripe, firstSubChunk, endSubChunk);
        if (read.whole) {
            triedWhole.add(source.slot().withDamage(false));
        }
        pending.add(read);
        var _ = read.result.whenComplete((_, _) -> endedReads.release());
    }

    /** Waits until a read ends, or until those pending count as slow. Each ends within the backends' time limit. */
    private void harvest() throws IOException {
        try {
            if (!endedReads.tryAcquire(shards.context.slowRead().toNanos(), TimeUnit.NANOSECONDS)) {
                pending.forEach(read -> shards.noteSlow(read.source.slot()));
                slow.addAll(pending);
                decoding = true;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while reading shards");
        }
        for (SliceRead read : List.copyOf(pending)) {
            if (read.result.isDone()) {
                pending.remove(read);
                settle(read);
            }
        }
    }

    private void settle(SliceRead read) {
        try {
            BackendClient.await(read.result);
            succeeded.add(read);
            if (read.whole) {
                wholeByIndex.put(read.index(), read.buffer);
            }
            // A late partial read must not displace a whole slice, which a decode would then take it for.
            usableByIndex.put(read.index(), wholeByIndex.getOrDefault(read.index(), read.buffer));
        } catch (IOException e) {
            read.close();
            decoding = true;
            problems.add(" " + read.source.mounted().name() + ": " + e.getMessage() + ".");
            shards.noteFailure(read.source.slot(), e);
        }
    }

    private void decode(List<Integer> missing) {
        if (missing.isEmpty()) {
            return;
        }
        List<Integer> sources =
                wholeByIndex.keySet().stream().limit(geometry.k()).toList();
        for (int index : missing) {
            Buffer buffer = shards.context.buffers().take(geometry.sliceBytes(0));
            decodedBuffers.add(buffer);
            usableByIndex.put(index, buffer);
        }
        geometry.code()
                .decoder(sources, missing)
                .run(shards.context.kernel(), payloads(sources), payloads(missing), geometry.width(stripe));
    }

    private void holdToWrittenChecksums(List<Integer> decoded) {
        boolean asWritten = true;
        for (int index : usableByIndex.keySet()) {
            boolean intact = shards.follow(index, stripe, usable(index), decoded.contains(index));
            asWritten &= intact || !wanted.contains(index);
        }
        if (!asWritten) {
            throw shards.unreadable("a backend sent bytes other than those that were written. Try again.");
        }
    }

    private MemorySegment[] payloads(List<Integer> indexes) {
        return indexes.stream()
                .map(index -> usable(index).asSlice(0, geometry.payloadBytes(stripe)))
                .toArray(MemorySegment[]::new);
    }

    private MemorySegment usable(int index) {
        return Objects.requireNonNull(usableByIndex.get(index)).segment();
    }

    private boolean isWanted(ShardInReach source) {
        return wanted.contains(source.slot().index());
    }

    /** Where the range starts within a data slice. */
    private long from(int index) {
        return Math.clamp(start - (long) index * geometry.payloadBytes(stripe), 0L, geometry.payloadBytes(stripe));
    }

    private long to(int index) {
        return Math.clamp(end - (long) index * geometry.payloadBytes(stripe), 0L, geometry.payloadBytes(stripe));
    }

    @Override
    public void close() {
        pending.forEach(SliceRead::close);
        succeeded.forEach(SliceRead::close);
        decodedBuffers.forEach(Buffer::close);
    }
}
