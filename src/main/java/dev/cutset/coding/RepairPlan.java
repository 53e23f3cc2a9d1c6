package dev.cutset.coding;

import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** How to rebuild some lost shards, stripe by stripe, and what that costs. Counts are for one stripe. */
public final class RepairPlan {
    private final PlanKey key;
    private final List<Site> sites;
    private final Bound bound;
    private final long sentSubChunks;
    private final @Nullable ExcessReason reason;

    RepairPlan(PlanKey key, List<Site> sites, Bound bound, int l, ExcessReason reasonIfAbove) {
        this.key = key;
        this.sites = List.copyOf(sites);
        this.bound = bound;
        this.sentSubChunks = sumOverShares(Share::sends);
        // Not rounded to whole sub-chunks: less than one of them above the bound is still above it.
        long moved = sentSubChunks() + exchangedSubChunks();
        reason = moved * bound.denominator() > bound.numerator() * l ? reasonIfAbove : null;
    }

    public PlanKey key() {
        return key;
    }

    public RepairModel model() {
        return key.model();
    }

    public List<Integer> lost() {
        return key.lost();
    }

    /** One site if the plan is centralized; else one for each lost shard, in the order of {@link #lost}. */
    public List<Site> sites() {
        return sites;
    }

    /** The bound that the plan is held to. Its d is the promised one in use, or else the code's, if so many survive. */
    public Bound bound() {
        return bound;
    }

    public long boundBytes(long shardBytes) {
        return bound.bytes(shardBytes);
    }

    /** Why the plan moves more than the bound; null if it does not. */
    public @Nullable ExcessReason reason() {
        return reason;
    }

    /** What the helpers send. */
    public long sentSubChunks() {
        return sentSubChunks;
    }

    /** What the helpers read from disk. A helper reads afresh for each site. */
    public long readSubChunks() {
        return sumOverShares(Share::readSubChunks);
    }

    /** What the newcomers send to each other. */
    public long exchangedSubChunks() {
        long exchanged = 0;
        for (int from = 0; from < sites.size(); from++) {
            for (int to = 0; to < sites.size(); to++) {
                exchanged += from == to ? 0 : sites.get(from).messageSubChunks(to);
            }
        }
        return exchanged;
    }

    private long sumOverShares(ToIntFunction<Share> count) {
        return sites.stream()
                .flatMap(site -> site.shares().stream())
                .mapToLong(count::applyAsInt)
                .sum();
    }

    long heapBytes() {
        return sites.stream().mapToLong(Site::heapBytes).sum();
    }
}
