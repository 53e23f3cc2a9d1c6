package dev.cutset.repair.execute;

import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendHandle;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.Buffer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The helpers' shares as they stream into the gateway, all at once. Closing adds their counts to the traffic. */
final class HelperDownloads implements AutoCloseable {
    private record Download(PlacedShard helper, int site, Supplier<Buffer> buffer, BackendHandle<ShareStream> stream) {}

    private final List<Download> downloads = new ArrayList<>();
    private final List<CompletableFuture<?>> pending = new ArrayList<>();
    private final RepairTraffic traffic;

    HelperDownloads(RepairOrder order, List<SiteRun> sites, RepairTraffic traffic) {
        this.traffic = traffic;
        for (int site = 0; site < sites.size(); site++) {
            SiteRun run = sites.get(site);
            for (int position = 0; position < run.shares().size(); position++) {
                PlacedShard helper = order.helper(run.shares().get(position).helper());
                ShareRequest request = new ShareRequest(
                        helper.shard(), order.geometry(), order.plan().key(), site);
                BackendHandle<ShareStream> stream =
                        new BackendHandle<>(helper.mounted().client(), backend -> backend.share(request));
                downloads.add(new Download(helper, site, bufferOf(run, position), stream));
            }
        }
    }

    private static Supplier<Buffer> bufferOf(SiteRun run, int position) {
        return () -> run.download(position);
    }

    /** The last one closes its share on the spot, which saves a call to each backend. */
    void startNextStripe(boolean last) {
        for (Download download : downloads) {
            Buffer buffer = download.buffer().get();
            MountedDisk mounted = download.helper().mounted();
            BackendClient.BackendCall<Boolean> next = backend -> {
                download.stream().on(backend).next(buffer.segment());
                if (last) {
                    download.stream().closeHere();
                }
                return true;
            };
            pending.add(mounted.client().submit(mounted.blamingFairly(next), buffer));
        }
    }

    /** Waits for all of them even if one fails, so that every byte sent is counted. */
    void await() throws RepairFault {
        CompletableFuture.allOf(pending.toArray(CompletableFuture<?>[]::new))
                .exceptionally(_ -> null)
                .join();
        for (int i = 0; i < pending.size(); i++) {
            try {
                BackendClient.await(pending.get(i));
            } catch (IOException e) {
                PlacedShard helper = downloads.get(i).helper();
                throw RepairFault.ofHelper(
                        helper.shard().index(), helper.mounted().name(), e);
            }
        }
        pending.clear();
    }

    @Override
    public void close() {
        for (Download download : downloads) {
            download.stream().close();
            download.stream()
                    .ifOpened()
                    .ifPresent(stream -> traffic.add(
                            TransferLeg.DOWNLOAD,
                            download.helper().shard().index(),
                            download.site(),
                            download.helper().mounted().name(),
                            Transfer.GATEWAY,
                            stream.sentBytes(),
                            stream.diskReadBytes()));
        }
    }
}
