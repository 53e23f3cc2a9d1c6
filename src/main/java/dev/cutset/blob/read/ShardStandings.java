package dev.cutset.blob.read;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;

/** What one read has learnt of a blob's shards so far. */
final class ShardStandings {
    /** Shards are tried in this order. */
    enum ShardRank {
        GOOD,
        SLOW,
        SUSPECT
    }

    record ShardInReach(Slot slot, MountedDisk mounted, ShardRank standing) {}

    final ReadContext context;
    final Geometry geometry;
    private final Set<Integer> slowDisks;
    private final BitSet suspect = new BitSet();
    private final BitSet decoded = new BitSet();
    private final int[] chains;
    private final int[] chainedStripes;
    private Blob blob;

    /** The slow disks are shared by all the blobs of a read. */
    ShardStandings(ReadContext context, Blob blob, Set<Integer> slowDisks) {
        this.context = context;
        this.blob = blob;
        this.geometry = blob.geometry();
        this.slowDisks = slowDisks;
        this.chains = new int[geometry.n()];
        this.chainedStripes = new int[geometry.n()];
    }

    Blob blob() {
        return blob;
    }

    /** The shards that can be reached, by index. */
    List<ShardInReach> sources() {

        List<ShardInReach> sources = new ArrayList<>();
        for (Slot slot : blob.slots()) {
            context.readable(slot.disk())
                    .ifPresent(mounted -> sources.add(new ShardInReach(slot, mounted, standing(slot))));
        }
        return sources;
    }

    private ShardRank standing(Slot slot) {
        if (slot.damaged() || suspect.get(slot.index())) {
            return ShardRank.SUSPECT;
        }
        return slowDisks.contains(slot.disk()) ? ShardRank.SLOW : ShardRank.GOOD;
    }

    void noteSlow(Slot slot) {
        slowDisks.add(slot.disk());
    }

    void noteFailure(Slot slot, IOException failure) {
        boolean news = !suspect.get(slot.index()) && !slot.damaged();
        suspect.set(slot.index());
        if (news && failure instanceof DamagedShardException) {
            context.damage().report(blob.id(), slot, String.valueOf(failure.getMessage()));
        }
    }

    /** Looks for shards that were rebuilt, and backends that returned, since the read began. */
    void refresh() {
        context.cluster().refresh();
        blob = context.catalog().blobs().find(blob.id()).orElse(blob);
    }

    /**
     * Follows a shard that is read from its first stripe to its last, to catch a backend whose bytes are wrong although
     * its checksums fit them.
     *
     * @return false if the shard has now ended, and differs from what was written
     */
    boolean follow(int index, int stripe, MemorySegment slice, boolean wasDecoded) {
        if (chainedStripes[index] != stripe) {
            return true;
        }
        ShardChecksums checksums = new ShardChecksums(blob.id(), index, geometry);
        if (wasDecoded) {
            checksums.seal(stripe, slice);
            decoded.set(index);
        }
        chains[index] = checksums.chain(chains[index], stripe, slice);
        chainedStripes[index]++;
        if (stripe < geometry.stripes() - 1 || chains[index] == blob.checksums().get(index)) {
            return true;
        }
        if (!decoded.get(index)) {
            blob.slot(index).ifPresent(slot -> noteFailure(slot, differsFromWritten()));
        }
        return false;
    }

    static DamagedShardException differsFromWritten() {
        return new DamagedShardException("its own checksums hold, but it is not the shard that was written");
    }

    StoreException unreadable(String why) {
        return unreadable(blob, why);
    }

    static StoreException unreadable(Blob blob, String why) {
        String part = blob.part() == 0 ? "The object" : "Part " + blob.part() + " of the object";
        return new StoreException(StoreProblem.UNREADABLE, part + " cannot be read now: " + why);
    }
}
