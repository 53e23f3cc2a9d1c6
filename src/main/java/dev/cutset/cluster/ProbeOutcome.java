package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.Disk;
import java.io.IOException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a probe of one disk found: either the backend's answer, or a problem in plain words.
 *
 * @param disk the number of the disk that was expected
 */
record ProbeOutcome(int disk, @Nullable ProbeAnswer probe, String problem) {
    static ProbeOutcome failed(int disk, String problem) {
        return new ProbeOutcome(disk, null, problem);
    }

    /** Blocks on the backend. A disk that is new to the cluster, and empty, gets its marker here. */
    static ProbeOutcome of(BackendClient client, Disk disk, UUID cluster, ClusterView view) {
        Backend backend = client.backend();
        try {
            ProbeAnswer probe = backend.probe();
            if (probe.marker() == null
                    && !disk.formatted()
                    && backend.list(null, 1).isEmpty()) {
                backend.format(new IdentityMarker(cluster, disk.number(), disk.name()));
                probe = backend.probe();
            }
            String problem = client.isHanging()
                    ? "It is hanging: a read or write has not returned within the time limit."
                    : identityProblem(probe.marker(), disk, cluster, view);
            if (problem != null) {
                return failed(disk.number(), problem);
            }
            if (client.lastProbe().isEmpty()) {
                sweep(backend);
            } else {
                WriteTrial.runIfDue(client);
            }
            return new ProbeOutcome(disk.number(), probe, "");
        } catch (IOException | RuntimeException e) {
            return failed(disk.number(), "It cannot be reached: " + (e.getMessage() == null ? e : e.getMessage()));
        }
    }

    private static void sweep(Backend backend) {
        try {
            backend.sweep();
        } catch (IOException ignored) {
            // A read-only disk keeps its leftovers, and is still good to read.
        }
    }

    private static @Nullable String identityProblem(
            @Nullable IdentityMarker marker, Disk disk, UUID cluster, ClusterView view) {
        if (marker == null) {
            return disk.formatted()
                    ? "Its identity marker is missing, so the disk is unmounted, wiped or new. Mount it again, or"
                            + " replace the backend."
                    : "It holds shards but no identity marker. Empty it, or point the backend elsewhere.";
        }
        if (!marker.cluster().equals(cluster)) {
            return "It belongs to another cluster, " + marker.cluster() + ", and is left untouched. Put the right disk"
                    + " back, or an empty one.";
        }
        if (view.disk(marker.disk()).isEmpty() && view.isGoneForGood(marker.disk())) {
            return "It holds the disk of " + marker.name()
                    + ", which was forgotten. Empty it, and replace the backend.";
        }
        if (marker.disk() != disk.number()) {
            boolean former = view.disk(marker.disk()).filter(Disk::retired).isPresent();
            return (former ? "It holds a former disk of " : "It holds the disk of ") + view.nameOf(marker.disk())
                    + ". Swap the disks back, or replace the backend to use this one here.";
        }
        return null;
    }
}
