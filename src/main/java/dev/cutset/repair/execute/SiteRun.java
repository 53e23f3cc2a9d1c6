package dev.cutset.repair.execute;

import dev.cutset.coding.CheckedRepair;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.RepairPlan;
import dev.cutset.coding.Share;
import dev.cutset.coding.Site;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntConsumer;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The buffers and the arithmetic of one site of a plan; it does no I/O. For each stripe in turn, the caller fills the
 * downloads and calls {@link #solve}. In a cooperative plan it then carries each message to its site's inbox and calls
 * {@link #finish}. The rebuilt slices are then sealed and ready to store. After the last stripe it calls
 * {@link #verify}.
 */
public final class SiteRun implements AutoCloseable {
    private final Geometry geometry;
    private final RepairPlan plan;
    private final int number;
    private final Site site;
    private final Kernel kernel;
    private final @Nullable CheckedRepair checked;
    private final List<Buffer> downloads = new ArrayList<>();
    private final List<SliceChain> wholeShares = new ArrayList<>();
    private final List<Buffer> messages = new ArrayList<>();
    private final List<Buffer> inboxes = new ArrayList<>();
    private final List<SliceChain> rebuilt = new ArrayList<>();
    private final Set<Integer> liars = new TreeSet<>();
    private boolean holdsBuffers;

    /** The caller reserves {@link #bytesFor} first. */
    public SiteRun(Footer footer, RepairPlan plan, int number, Kernel kernel, BufferPool pool) {
        this.geometry = footer.geometry();
        this.plan = plan;
        this.number = number;
        this.site = plan.sites().get(number);
        this.kernel = kernel;
        int liarsAllowed = plan.bound().t();
        this.checked = liarsAllowed == 0
                ? null
                : geometry.code()
                        .checked(plan.lost(), plan.key().helpers(), liarsAllowed)
                        .orElseThrow();
        for (Share share : site.shares()) {
            if (isWhole(share)) {
                wholeShares.add(new SliceChain(footer, share.helper(), pool));
            }
        }
        site.rebuilds().forEach(index -> rebuilt.add(new SliceChain(footer, index, pool)));
        takeDownloadBuffers(pool);
    }

    private boolean isWhole(Share share) {
        return share.sends() == geometry.l() && share.combine() == null;
    }

    private void takeDownloadBuffers(BufferPool pool) {
        long width = geometry.width(0);
        Iterator<SliceChain> whole = wholeShares.iterator();
        for (Share share : site.shares()) {
            downloads.add(isWhole(share) ? whole.next().buffer() : pool.take(share.sends() * width));
        }
        wholeShares.forEach(shard -> shard.buffer().retain());
        for (int other = 0; isCooperative() && other < plan.sites().size(); other++) {
            messages.add(pool.take(site.messageSubChunks(other) * width));
            inboxes.add(pool.take(inboxSubChunks(other) * width));
        }
        holdsBuffers = true;
    }

    /** Goes on with the next stripe after {@link #close}, which gave the buffers back and kept all else. */
    void reopen(BufferPool pool) {
        wholeShares.forEach(shard -> shard.takeBuffer(pool));
        rebuilt.forEach(shard -> shard.takeBuffer(pool));
        takeDownloadBuffers(pool);
    }

    /** Enough for the run, and for helpers in this process to compute their shares. */
    public static long bytesFor(Geometry geometry, RepairPlan plan, int number) {
        Site site = plan.sites().get(number);
        long subChunks = 0;
        for (Share share : site.shares()) {
            subChunks += share.sends() + (share.combine() == null ? 0L : share.readSubChunks());
        }
        long slices = site.rebuilds().size()
                + (plan.model() == RepairModel.COOPERATIVE ? 2L * plan.sites().size() : 0);
        return subChunks * geometry.width(0)
                + (long) site.shares().size() * geometry.tableBytes()
                + slices * geometry.sliceBytes(0);
    }

    public boolean isCooperative() {
        return plan.model() == RepairModel.COOPERATIVE;
    }

    public List<Share> shares() {
        return site.shares();
    }

    /** Where the share at this position of {@link #shares} goes. */
    public Buffer download(int position) {
        return downloads.get(position);
    }

    public void solve(int stripe) throws RepairFault {
        wholeShares.forEach(whole -> whole.seal(stripe));
        MemorySegment[] inputs =
                cut(downloads, position -> site.shares().get(position).sends(), stripe);
        int width = geometry.width(stripe);
        if (isCooperative()) {
            site.solve().run(kernel, inputs, cut(messages, site::messageSubChunks, stripe), width);
            inbox(number, stripe).copyFrom(message(number, stripe));
            return;
        }
        if (checked == null) {
            site.solve().run(kernel, inputs, payloads(stripe), width);
        } else {
            liars.addAll(checked.rebuild(kernel, inputs, payloads(stripe), width)
                    .orElseThrow(() -> new RepairFault(
                            RepairFault.FaultKind.WRONG_RESULT,
                            plan.lost().getFirst(),
                            "more than " + plan.bound().t() + " helpers sent wrong bytes",
                            null)));
        }
        rebuilt.forEach(shard -> shard.seal(stripe));
    }

    /** What this site has for another after {@link #solve}. */
    public MemorySegment message(int to, int stripe) {
        return messages.get(to).segment().asSlice(0, (long) site.messageSubChunks(to) * geometry.width(stripe));
    }

    /** Where another site's message goes before {@link #finish}. */
    public MemorySegment inbox(int from, int stripe) {
        return inboxes.get(from).segment().asSlice(0, (long) inboxSubChunks(from) * geometry.width(stripe));
    }

    public void finish(int stripe) {
        site.finish().run(kernel, cut(inboxes, this::inboxSubChunks, stripe), payloads(stripe), geometry.width(stripe));
        rebuilt.forEach(shard -> shard.seal(stripe));
    }

    public List<SliceChain> rebuilt() {
        return rebuilt;
    }

    /**
     * Holds the rebuilt shards to their checksums from write time, and names the helpers that are proved to have lied:
     * by their own such checksum where they sent a whole shard, or by the others' shares where the result is right.
     */
    public void verify(IntConsumer liar) throws RepairFault {
        wholeShares.stream().filter(whole -> !whole.isAsWritten()).forEach(whole -> liar.accept(whole.index()));
        for (SliceChain shard : rebuilt) {
            shard.requireAsWritten();
        }
        liars.forEach(liar::accept);
    }

    private int inboxSubChunks(int from) {
        return plan.sites().get(from).messageSubChunks(number);
    }

    private MemorySegment[] payloads(int stripe) {
        return rebuilt.stream().map(shard -> shard.payload(stripe)).toArray(MemorySegment[]::new);
    }

    private MemorySegment[] cut(List<Buffer> buffers, IntUnaryOperator subChunks, int stripe) {
        MemorySegment[] segments = new MemorySegment[buffers.size()];
        for (int i = 0; i < segments.length; i++) {
            segments[i] = buffers.get(i).segment().asSlice(0, (long) subChunks.applyAsInt(i) * geometry.width(stripe));
        }
        return segments;
    }

    @Override
    public void close() {
        if (!holdsBuffers) {
            return;
        }
        holdsBuffers = false;
        for (List<Buffer> buffers : List.of(downloads, messages, inboxes)) {
            buffers.forEach(Buffer::close);
            buffers.clear();
        }
        wholeShares.forEach(SliceChain::close);
        rebuilt.forEach(SliceChain::close);
    }
}
