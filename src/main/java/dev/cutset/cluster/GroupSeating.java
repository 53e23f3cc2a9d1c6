package dev.cutset.cluster;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Decides which of the chosen disks gets which shard. A zone fails as a whole, and the shards of one of the code's groups are
 * rebuilt together at the bound. So each zone gets shards of a single group, where that fits.
 */
final class GroupSeating {
    private GroupSeating() {}

    /** There are at least as many vacant indexes as disks. A disk that is alone in its zone takes the first that is left. */
    static Map<Integer, MountedDisk> seat(List<MountedDisk> disks, List<Integer> vacant, List<List<Integer>> groups) {
        List<List<Integer>> free = new ArrayList<>();
        groups.forEach(group ->
                free.add(new ArrayList<>(group.stream().filter(vacant::contains).toList())));
        Map<String, List<MountedDisk>> byZone = new LinkedHashMap<>();
        disks.forEach(disk ->
                byZone.computeIfAbsent(disk.zone(), _ -> new ArrayList<>()).add(disk));
        List<List<MountedDisk>> largestFirst = new ArrayList<>(byZone.values());
        largestFirst.sort(Comparator.comparingInt(zone -> -zone.size()));

        Map<Integer, MountedDisk> seated = new TreeMap<>();
        for (List<MountedDisk> zone : largestFirst) {
            while (zone.size() > 1 && free.stream().anyMatch(seats -> seats.size() > 1)) {
                List<Integer> seats = tightestFor(zone.size(), free);
                while (!zone.isEmpty() && !seats.isEmpty()) {
                    seated.put(seats.removeFirst(), zone.removeFirst());
                }
            }
        }
        List<Integer> left = new ArrayList<>(vacant);
        left.removeAll(seated.keySet());
        for (MountedDisk disk : disks) {
            if (!seated.containsValue(disk)) {
                seated.put(left.removeFirst(), disk);
            }
        }
        return seated;
    }

    /** The fullest group that still seats so many, or else the emptiest. */
    private static List<Integer> tightestFor(int count, List<List<Integer>> free) {
        Comparator<List<Integer>> bySize = Comparator.comparingInt(List::size);
        return free.stream()
                .filter(seats -> seats.size() >= count)
                .min(bySize)
                .orElseGet(() -> free.stream().max(bySize).orElseThrow());
    }
}
