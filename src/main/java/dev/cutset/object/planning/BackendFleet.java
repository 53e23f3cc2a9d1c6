package dev.cutset.object.planning;

import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The backends at hand, as far as the choice of a code depends on them. */
record BackendFleet(int backends, Collection<Long> zoneSizes) {
    static BackendFleet of(List<String> zones) {
        return new BackendFleet(
                zones.size(),
                zones.stream()
                        .collect(Collectors.groupingBy(Function.identity(), Collectors.counting()))
                        .values());
    }

    /** Whether n shards can be placed with at most n − k in any zone. */
    boolean outlastsAZone(int n, int k) {
        long room = 0;
        for (long size : zoneSizes) {
            room += Math.min(size, n - k);
        }
        return room >= n;
    }
}
