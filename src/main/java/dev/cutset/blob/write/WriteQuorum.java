package dev.cutset.blob.write;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import java.util.List;

/** The shards that a write must make durable: k + 1, and k outside any one zone where the bucket promises that. */
record WriteQuorum(int k, boolean outlastsZone) {
    boolean isMetBy(List<MountedDisk> mountedDisks) {
        return mountedDisks.size() > k
                && (!outlastsZone
                        || ClusterView.outsideLargestZone(mountedDisks.stream()
                                        .map(MountedDisk::zone)
                                        .toList())
                                >= k);
    }

    void require(List<MountedDisk> mountedDisks, List<String> problems) {
        if (isMetBy(mountedDisks)) {
            return;
        }
        String rule = mountedDisks.size() > k
                ? "This bucket promises to outlast a zone, but the " + mountedDisks.size()
                        + " backends that took the write" + " do not leave k = " + k + " shards outside every zone."
                : "A write needs k + 1 = " + (k + 1) + " backends, but only " + mountedDisks.size() + " can take it.";
        throw new StoreException(
                StoreProblem.UNAVAILABLE, problems.isEmpty() ? rule : rule + " " + String.join("; ", problems));
    }
}
