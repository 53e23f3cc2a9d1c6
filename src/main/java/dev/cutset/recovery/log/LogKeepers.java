package dev.cutset.recovery.log;

import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import java.util.stream.Stream;

/** Which disks may keep the log, and how many must. */
public final class LogKeepers {
    private static final int AT_LEAST = 3;

    private LogKeepers() {}

    /** One more than any code in use can lose, as far as there are backends. */
    static int wanted(Catalog catalog, ClusterView view) {
        int losses = Stream.concat(
                        catalog.buckets().all().stream()
                                .map(bucket -> bucket.code().n() - bucket.code().k()),
                        catalog.spreads().all().stream().map(spread -> spread.n() - spread.k()))
                .max(Integer::compare)
                .orElse(0);
        return Math.min(
                Math.max(AT_LEAST, losses + 1), Math.max(1, view.current().size()));
    }

    /** Even a full backend takes the log: it keeps a reserve for the log, without which nothing on it could be collected. */
    static boolean takesLog(MountedDisk mounted, ClusterView view) {
        return !isReadOnly(mounted)
                && view.disk(mounted.number())
                        .filter(disk -> disk.state() == BackendState.UP)
                        .isPresent();
    }

    static boolean isReadOnly(MountedDisk mounted) {
        return mounted.client().lastProbe().filter(ProbeAnswer::readOnly).isPresent();
    }

    /** Whether even the reserve is used up. */
    static boolean isBrimming(MountedDisk mounted) {
        return mounted.client()
                .lastProbe()
                .filter(probe ->
                        probe.freeBytes() != ProbeAnswer.UNKNOWN && probe.freeBytes() < LogShelf.MAX_FILE_BYTES)
                .isPresent();
    }
}
