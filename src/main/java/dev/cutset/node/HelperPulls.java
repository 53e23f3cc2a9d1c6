package dev.cutset.node;

import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.coding.Share;
import dev.cutset.repair.execute.SiteRun;
import dev.cutset.repair.remote.RepairOperations.PeerBytes;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.shard.Buffer;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The helpers' shares as they stream into a site, all at once. */
final class HelperPulls implements AutoCloseable {
    private record HelperPull(int helper, ShareStream stream, MemorySegment target) {
        Optional<SiteFailure> next() {
            try {
                stream.next(target);
                return Optional.empty();
            } catch (IOException | RuntimeException e) {
                return Optional.of(SiteFailure.ofHelper(helper, e));
            }
        }
    }

    private final List<HelperPull> pulls = new ArrayList<>();

    HelperPulls(SiteOrder order, SiteRun run, SitePeers peers) {
        for (Share share : run.shares()) {
            ShardAtNode helper = order.helpers().get(order.plan().helpers().indexOf(share.helper()));
            ShareRequest request = new ShareRequest(
                    helper.shard(),
                    order.footer().geometry(),
                    order.plan(),
                    order.id().site());
            Buffer landing = run.download(pulls.size());
            pulls.add(
                    new HelperPull(share.helper(), peers.share(helper.address(), request, landing), landing.segment()));
        }
    }

    /** Waits for all of them even if one fails, so that none is still writing when the buffers go back. */
    void nextStripe() throws SiteFailure {
        List<CompletableFuture<Optional<SiteFailure>>> pending = pulls.stream()
                .map(pull -> CompletableFuture.supplyAsync(pull::next, Thread::startVirtualThread))
                .toList();
        List<SiteFailure> failures =
                pending.stream().flatMap(pull -> pull.join().stream()).toList();
        if (!failures.isEmpty()) {
            throw failures.getFirst();
        }
    }

    List<PeerBytes> counts() {
        return pulls.stream()
                .map(pull -> new PeerBytes(
                        pull.helper(), pull.stream().sentBytes(), pull.stream().diskReadBytes()))
                .toList();
    }

    /** Any thread may call this, to end the reads in progress. */
    @Override
    public void close() {
        for (HelperPull pull : pulls) {
            try {
                pull.stream().close();
            } catch (IOException ignored) {
                // The connection is gone either way.
            }
        }
    }
}
