package dev.cutset.object.pack;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.RandomIds;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Precondition;
import dev.cutset.object.PutCommits;
import dev.cutset.object.pack.PackContent.PackBytes;
import dev.cutset.shard.BlobLabel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Group commit for small, unconditional PUTs. One that finds its bucket idle is written at once. Those that arrive
 * meanwhile wait, and the first of them then writes them all as one pack: one intent, n files and one commit. There is
 * no thread but the requests' own.
 *
 * <p>Clients that were just answered mostly send again at once. So the next group waits until as many have arrived, but
 * never for longer than the last write took, as ext4's journal does. That halves the writes, and delays no lone PUT.
 *
 * <p>A group is stored or refused as a whole, so a live pack's index never names an object that was refused. That is
 * why a PUT with a condition must not join one: recovery could bring it to life. A lock never refuses a PUT, since
 * a bucket with object lock keeps every version.
 */
@Component
public final class PutGroups {
    private static final int MAX_MEMBERS = 256;
    private static final long MAX_BYTES = 4 << 20;
    /** Once the newest write is this old another may start, so that one slow disk does not stall the bucket. */
    private static final Duration OVERTAKE_AFTER = Duration.ofMillis(50);

    private static final int MAX_WRITES_AT_ONCE = 32;
    private static final Duration MAX_GATHERING = Duration.ofMillis(20);
    private static final int MAX_IDLE_LINES = 1024;
    private static final Duration MAX_WAIT = Duration.ofSeconds(60);

    /** A PUT whose body has been read and verified. The bytes are those to store, so any encryption is done. */
    @SuppressWarnings("ArrayRecordComponent") // only passed along, never compared
    public record SmallPut(String key, byte[] bytes, String etag, Map<String, String> metadata) {}

    /** The catalog write that adds a blob with its objects: one by itself, or several as this pack. */
    public interface GroupCommit {
        List<StoredObject> commit(PendingBlob blob, @Nullable Pack pack, List<StoredObject> objects);
    }

    private static final class WaitingPut {
        final SmallPut put;
        final Thread thread = Thread.currentThread();
        final CompletableFuture<StoredObject> outcome = new CompletableFuture<>();
        boolean taken;
        /** Zero to rest until woken: by whoever writes it, or by the one before it in line, whose waits are bounded. */
        long restNanos;

        WaitingPut(SmallPut put) {
            this.put = put;
        }
    }

    private static final class BucketLine {
        final List<WaitingPut> waiting = new ArrayList<>();
        int writing;
        long newestWriteNanos;
        /** The next group gathers until it has so many PUTs, or until this time. */
        int expected;

        long gatherUntilNanos;

        void wakeFirst() {
            if (!waiting.isEmpty()) {
                LockSupport.unpark(waiting.getFirst().thread);
            }
        }

        long nanosUntilTurn(long now) {
            if (writing == 0) {
                return waiting.size() >= expected ? 0 : gatherUntilNanos - now;
            }
            return writing == MAX_WRITES_AT_ONCE
                    ? OVERTAKE_AFTER.toNanos()
                    : newestWriteNanos + OVERTAKE_AFTER.toNanos() - now;
        }
    }

    private final PutCommits commits;
    private final BlobStore blobs;
    private final RandomIds ids;
    private final Clock clock;
    /** The buckets with PUTs under way, each of which holds a request's thread, and some that have just had them. */
    private final Map<Bucket, BucketLine> lines = new HashMap<>();

    PutGroups(PutCommits commits, BlobStore blobs, RandomIds ids, Clock clock) {
        this.commits = commits;
        this.blobs = blobs;
        this.ids = ids;
        this.clock = clock;
    }

    /** Returns once the object is durable and at its key. */
    public StoredObject store(Bucket bucket, SmallPut put) throws IOException {
        WaitingPut own = new WaitingPut(put);
        long startNanos = System.nanoTime();
        synchronized (this) {
            lines.computeIfAbsent(bucket, _ -> new BucketLine()).waiting.add(own);
        }
        while (!own.outcome.isDone()) {
            List<WaitingPut> group = takeGroup(bucket, own, startNanos);
            if (!group.isEmpty()) {
                writeFor(bucket, group);
            } else if (own.restNanos == 0) {
                LockSupport.park();
            } else {
                LockSupport.parkNanos(own.restNanos);
            }
        }
        try {
            return own.outcome.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException refusal
                    ? refusal
                    : new UncheckedIOException(new IOException(e.getCause()));
        }
    }

    /** The group for this thread to write, its own PUT among them; none if it is not its turn. */
    private synchronized List<WaitingPut> takeGroup(Bucket bucket, WaitingPut own, long startNanos) {
        if (own.taken) {
            own.restNanos = 0;
            return List.of();
        }
        BucketLine line = Objects.requireNonNull(lines.get(bucket));
        long now = System.nanoTime();
        long untilTurn = line.nanosUntilTurn(now);
        if (untilTurn > 0) {
            // The first in line keeps the time for all.
            own.restNanos = line.waiting.getFirst().equals(own) ? untilTurn : 0;
            if (now - startNanos > MAX_WAIT.toNanos()) {
                line.waiting.remove(own);
                line.wakeFirst();
                throw new StoreException(
                        StoreProblem.BUSY, "The small writes before this one are taking too long. Try again.");
            }
            return List.of();
        }
        List<WaitingPut> group = new ArrayList<>();
        Set<String> keys = new HashSet<>();
        long bytes = 0;
        line.waiting.remove(own);
        line.waiting.addFirst(own);
        for (WaitingPut next : line.waiting) {
            // One catalog write changes a key once, so a second PUT of it waits for the next group.
            if (group.size() < MAX_MEMBERS && bytes < MAX_BYTES && keys.add(next.put.key)) {
                next.taken = true;
                group.add(next);
                bytes += PackContent.weightOf(next.put.key, next.put.metadata, next.put.bytes.length);
            }
        }
        line.waiting.removeIf(put -> put.taken);
        line.writing++;
        line.newestWriteNanos = now;
        line.wakeFirst();
        return group;
    }

    private void writeFor(Bucket bucket, List<WaitingPut> group) throws IOException {
        long startNanos = System.nanoTime();
        try {
            Iterator<StoredObject> stored = flush(
                            bucket, group.stream().map(member -> member.put).toList())
                    .iterator();
            group.forEach(member -> member.outcome.complete(stored.next()));
        } catch (IOException | RuntimeException | Error e) {
            group.forEach(member -> member.outcome.completeExceptionally(e));
            throw e;
        } finally {
            passTurnOn(bucket, group.size(), startNanos);
            group.stream().skip(1).forEach(member -> LockSupport.unpark(member.thread));
        }
    }

    private synchronized void passTurnOn(Bucket bucket, int answered, long startNanos) {
        BucketLine line = Objects.requireNonNull(lines.get(bucket));
        line.writing--;
        long now = System.nanoTime();
        line.expected =
                answered == 1 && line.waiting.isEmpty() ? 0 : Math.min(MAX_MEMBERS, line.waiting.size() + answered);
        line.gatherUntilNanos = now + Math.min(now - startNanos, MAX_GATHERING.toNanos());
        line.wakeFirst();
        if (lines.size() > MAX_IDLE_LINES) {
            lines.values().removeIf(other -> other.writing == 0 && other.waiting.isEmpty());
        }
    }

    /** Stores PUTs of different keys together. */
    public List<StoredObject> flush(Bucket bucket, List<SmallPut> puts) throws IOException {
        Instant now = clock.instant();

        BucketVersioning versioning = BucketVersioning.of(bucket);
        List<BlobLabel> labels = new ArrayList<>();
        for (SmallPut put : puts) {
            labels.add(versioning.newLabel(
                    new BlobLabel(ids.next(), 0, bucket.name(), put.key, now, put.etag, put.metadata)));
        }
        return writeTogether(
                bucket,
                labels,
                puts.stream().map(SmallPut::bytes).toList(),
                (blob, pack, objects) -> commits.commit(blob, bucket, pack, objects, Precondition.NONE));
    }

    /** Makes one durable blob of these bodies, and has it committed. A lone one needs no pack and no index. */
    public List<StoredObject> writeTogether(
            Bucket bucket, List<BlobLabel> labels, List<byte[]> bodies, GroupCommit commit) throws IOException {
        if (bodies.size() == 1) {
            byte[] bytes = bodies.getFirst();
            StoredObject object = StoredObject.of(labels.getFirst(), bytes.length);
            try (PendingBlob blob = blobs.receiveFromMemory(
                    bucket.code(), bytes.length, new ByteArrayInputStream(bytes), object.id())) {
                blob.makeDurable(labels.getFirst());
                return commit.commit(blob, null, List.of(object));
            }
        }
        PackContent content = new PackContent(ids.next());
        for (int i = 0; i < bodies.size(); i++) {
            content.add(StoredObject.of(labels.get(i), bodies.get(i).length), bodies.get(i));
        }
        Pack pack = content.entry(bucket.name(), false, clock.instant());
        PackBytes bytes = content.bytes(size -> size);
        try (PendingBlob blob = blobs.receiveFromMemory(bucket.code(), bytes.size(), bytes.stream(), pack.id())) {
            blob.makeDurable(pack.label(blob.md5Hex()));
            return commit.commit(blob, pack, content.members());
        }
    }
}
