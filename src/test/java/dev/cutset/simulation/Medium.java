package dev.cutset.simulation;

import dev.cutset.backend.IdentityMarker;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

/** What one simulated disk holds. It can be taken out of its bay and put into another. */
final class Medium {
    final NavigableMap<String, byte[]> shards = new ConcurrentSkipListMap<>();
    final NavigableMap<String, byte[]> log = new ConcurrentSkipListMap<>();
    volatile IdentityMarker marker;

    boolean isDisk(int number) {
        return marker != null && marker.disk() == number;
    }
}
