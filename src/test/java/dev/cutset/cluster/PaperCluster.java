package dev.cutset.cluster;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** Backends that have a zone and free space and nothing else, which is all that placement looks at. */
final class PaperCluster {
    static final long TB = 1_000_000_000_000L;

    private final Map<String, BackendClient> clients = new LinkedHashMap<>();
    private final List<Disk> disks = new ArrayList<>();

    /** So many empty disks of 20 TB in each zone. */
    PaperCluster(int... zoneSizes) {
        for (int zone = 0; zone < zoneSizes.length; zone++) {
            for (int i = 0; i < zoneSizes[zone]; i++) {
                add("zone" + zone);
            }
        }
    }

    int add(String zone) {
        int number = disks.size() + 1;
        String name = "b" + number;
        clients.put(
                name,
                new BackendClient(
                        name,
                        zone,
                        "",
                        null,
                        new BackendCallQueue(name, Duration.ofSeconds(1), BackendThreads.REAL),
                        Clock.systemUTC()));
        disks.add(Disk.unformatted(number, name, Instant.EPOCH).inState(BackendState.UP, Instant.EPOCH, ""));
        setFree(number, 20 * TB);
        return number;
    }

    void setFree(int disk, long bytes) {
        clients.get("b" + disk).reached(new ProbeAnswer(null, 20 * TB, bytes, false));
    }

    ClusterView view() {
        return new ClusterView(new UUID(0, 0), disks, clients, Set.of());
    }
}
