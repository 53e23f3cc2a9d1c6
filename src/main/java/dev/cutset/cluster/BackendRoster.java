package dev.cutset.cluster;

import dev.cutset.backend.BackendSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.SettingKey;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the cluster's backends differ from those in the gateways' settings: the ones that were added, moved or forgotten
 * while it ran. It holds no secret, since it is copied to the backends.
 *
 * @param forgottenNames backends that a gateway's settings may still name
 * @param forgottenDisks a write that began before one was forgotten may still put a shard there, which then counts as lost
 * @param lastDisk no disk gets a number up to this one again
 */
public record BackendRoster(
        Map<String, AddedBackend> added, List<String> forgottenNames, List<Integer> forgottenDisks, int lastDisk) {

    public static final SettingKey<BackendRoster> KEY = SettingKey.of("backends", BackendRoster.class);
    public static final BackendRoster EMPTY = new BackendRoster(Map.of(), List.of(), List.of(), 0);

    /**
     * A backend's address, as the administrator gave it.
     *
     * @param disk the one that it held then, which tells it from an earlier backend of its name
     * @param sequence of the write that recorded it
     * @param overrides the URL that the settings had for its name. Settings with any other are newer, and win.
     */
    public record AddedBackend(
            String url,
            String zone,
            int disk,
            long sequence,
            @Nullable String overrides) {}

    public BackendRoster {
        added = Collections.unmodifiableSortedMap(new TreeMap<>(added));
        forgottenNames = forgottenNames.stream().distinct().sorted().toList();
        forgottenDisks = forgottenDisks.stream().distinct().sorted().toList();
    }

    public static BackendRoster in(Catalog catalog) {
        return catalog.settings().get(KEY).orElse(EMPTY);
    }

    /** All the backends of a gateway with these settings: the configured ones first, then the others as they joined. */
    Map<String, BackendSettings> over(Map<String, BackendSettings> configured) {
        Map<String, BackendSettings> all = new LinkedHashMap<>(configured);
        all.keySet().removeIf(name -> forgottenNames.contains(name) && !added.containsKey(name));
        added.entrySet().stream()
                .sorted(Comparator.comparingInt(entry -> entry.getValue().disk()))
                .forEach(entry -> {
                    AddedBackend backend = entry.getValue();
                    BackendSettings set = all.get(entry.getKey());
                    if (set == null || Objects.equals(set.url(), backend.overrides())) {
                        all.put(entry.getKey(), BackendSettings.of(backend.url(), backend.zone()));
                    }
                });
        return all;
    }

    /** The number for the next disk, given all that the catalog has in the order of their numbers. */
    int nextDisk(List<Disk> disks) {
        return Math.max(lastDisk, disks.isEmpty() ? 0 : disks.getLast().number()) + 1;
    }

    /** The disk that the backend was added with, if the catalog has no record of it; otherwise 0. */
    int unusedDiskOf(String name, List<Disk> disks) {
        AddedBackend backend = added.get(name);
        return backend == null || disks.stream().anyMatch(disk -> disk.number() == backend.disk()) ? 0 : backend.disk();
    }

    BackendRoster reserving(int disk) {
        return new BackendRoster(added, forgottenNames, forgottenDisks, Math.max(lastDisk, disk));
    }

    BackendRoster adding(String name, AddedBackend backend) {
        Map<String, AddedBackend> more = new TreeMap<>(added);
        more.put(name, backend);
        return new BackendRoster(more, forgottenNames, forgottenDisks, lastDisk);
    }

    BackendRoster forgetting(String name, List<Integer> disks, boolean mayBeConfigured) {
        Map<String, AddedBackend> fewer = new TreeMap<>(added);
        fewer.remove(name);
        return new BackendRoster(
                fewer,
                mayBeConfigured
                        ? Stream.concat(forgottenNames.stream(), Stream.of(name))
                                .toList()
                        : forgottenNames,
                Stream.concat(forgottenDisks.stream(), disks.stream()).toList(),
                Math.max(lastDisk, Collections.max(disks)));
    }

    BackendRoster withForgottenNamesAmong(Collection<String> names) {
        return new BackendRoster(
                added, forgottenNames.stream().filter(names::contains).toList(), forgottenDisks, lastDisk);
    }

    /** With the backends that only the other knows, or has a later address for. It forgets none: they may hold shards. */
    public BackendRoster including(BackendRoster other) {
        Map<String, AddedBackend> all = new TreeMap<>(added);
        other.added.forEach((name, theirs) -> {
            if (!forgottenDisks.contains(theirs.disk())) {
                all.merge(name, theirs, (ours, _) -> ours.sequence() < theirs.sequence() ? theirs : ours);
            }
        });
        return new BackendRoster(all, forgottenNames, forgottenDisks, Math.max(lastDisk, other.lastDisk));
    }

    /** What two copies of different ages say together. */
    BackendRoster joinedWith(BackendRoster other) {
        List<Integer> gone = Stream.concat(forgottenDisks.stream(), other.forgottenDisks.stream())
                .toList();
        return new BackendRoster(Map.of(), List.of(), gone, 0).including(this).including(other);
    }
}
