package dev.cutset.cluster;

import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.coding.CodeSpec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;

/** The disks' states at one moment. */
public final class ClusterView {
    private final UUID cluster;
    private final long reserveBytes;
    private final Map<Integer, Disk> disks = new TreeMap<>();
    private final Map<String, BackendClient> clients;
    private final Set<Integer> forgotten;

    // Every write and every repair asks for these many times.
    private final List<Disk> current;
    private final Map<String, Disk> currentByName = new HashMap<>();
    private final Map<Integer, MountedDisk> mountedDisks = new LinkedHashMap<>();
    private final List<String> zonesInService;
    private final Set<String> sharedZones;

    ClusterView(UUID cluster, List<Disk> disks, Map<String, BackendClient> clients, Set<Integer> forgotten) {
        this(cluster, disks, clients, forgotten, BackendClient.RESERVE_BYTES);
    }

    private ClusterView(
            UUID cluster,
            Collection<Disk> disks,
            Map<String, BackendClient> clients,
            Set<Integer> forgotten,
            long reserveBytes) {
        this.cluster = cluster;
        this.reserveBytes = reserveBytes;
        this.clients = clients;
        this.forgotten = forgotten;
        disks.forEach(disk -> this.disks.put(disk.number(), disk));
        this.current =
                this.disks.values().stream().filter(disk -> !disk.retired()).toList();
        for (Disk disk : current) {
            currentByName.putIfAbsent(disk.name(), disk);
            BackendClient client = clients.get(disk.name());
            if (client != null) {
                mountedDisks.put(disk.number(), new MountedDisk(client, cluster, disk.number()));
            }
        }
        this.zonesInService = zonesOf(current.stream()
                .filter(disk -> disk.state() != BackendState.FAILED && !disk.draining())
                .map(Disk::number)
                .toList());
        Map<String, Long> backendsByZone = countByZone(zonesOf(mountedDisks.keySet()));
        backendsByZone.values().removeIf(backends -> backends == 1);
        this.sharedZones = Set.copyOf(backendsByZone.keySet());
    }

    /** The view as it would be if these disks had failed too. */
    public ClusterView withFailed(Collection<Integer> numbers) {
        return new ClusterView(
                cluster,
                disks.values().stream()
                        .map(disk -> numbers.contains(disk.number())
                                ? disk.inState(BackendState.FAILED, disk.since(), disk.problem())
                                : disk)
                        .toList(),
                clients,
                forgotten);
    }

    /** The view for a write that frees more than it takes, to which a full disk is still open. */
    public ClusterView withReserveOpen() {
        return new ClusterView(cluster, disks.values(), clients, forgotten, BackendClient.LOG_RESERVE_BYTES);
    }

    public boolean hasRoomFor(MountedDisk disk, long bytes) {
        return disk.client().hasFree(reserveBytes + bytes);
    }

    /** The disk behind each backend's name, in the order in which they joined. */
    public List<Disk> current() {
        return current;
    }

    public Optional<Disk> disk(int number) {
        return Optional.ofNullable(disks.get(number));
    }

    public Optional<Disk> disk(String name) {
        return Optional.ofNullable(currentByName.get(name));
    }

    public String nameOf(int disk) {
        return disk(disk).map(Disk::name).orElse("disk " + disk);
    }

    /** Whether the cluster counts on the disk's shards. This gateway may still be unable to reach them. */
    public boolean isAvailable(int disk) {
        Disk known = disks.get(disk);
        return known != null && known.state().isReadable();
    }

    /** Whether the disk's shards are to be rebuilt. Those of a disk that is only down are neither this nor available. */
    public boolean isLost(int disk) {
        Disk known = disks.get(disk);
        return known == null ? forgotten.contains(disk) : known.state() == BackendState.FAILED;
    }

    /** Whether the disk has been replaced or forgotten, so that nothing on it will be deleted. */
    public boolean isGoneForGood(int disk) {
        return disk(disk).map(Disk::retired).orElseGet(() -> forgotten.contains(disk));
    }

    public Optional<MountedDisk> readable(int disk) {
        MountedDisk mounted = mountedDisks.get(disk);
        return mounted != null
                        && isAvailable(disk)
                        && mounted.client().lastProbe().isPresent()
                ? Optional.of(mounted)
                : Optional.empty();
    }

    /** Every disk that can be read now. */
    public List<MountedDisk> readable() {
        return current().stream()
                .flatMap(disk -> readable(disk.number()).stream())
                .toList();
    }

    /** The backend of a disk in any state, if this gateway has a client of it. */
    public Optional<MountedDisk> mounted(int disk) {
        return Optional.ofNullable(mountedDisks.get(disk));
    }

    /** The backends that take new shards. */
    public List<MountedDisk> writable() {
        List<MountedDisk> writable = new ArrayList<>(mountedDisks.values());
        writable.removeIf(mounted -> !takesWrites(mounted));
        return writable;
    }

    public boolean takesWrites(MountedDisk mounted) {
        Disk disk = disks.get(mounted.number());
        return disk != null
                && disk.state() == BackendState.UP
                && mounted.equals(mountedDisks.get(mounted.number()))
                && mounted.client().lastProbe().isPresent()
                && mounted.client().problemFor(reserveBytes, 0).isEmpty();
    }

    /** Why a disk gets no shard of this size. */
    Optional<WriteProblem> problemOf(Disk disk, long shardBytes) {
        Optional<MountedDisk> mounted = readable(disk.number());
        if (disk.state() == BackendState.UP && mounted.isPresent()) {
            return mounted.get().client().problemFor(reserveBytes, shardBytes);
        }
        String state = disk.state() == BackendState.UP
                ? "out of this gateway's reach"
                : disk.state().name();
        return Optional.of(new WriteProblem(RefusalCause.TOO_FEW_BACKENDS, "It is " + state + "."));
    }

    /** The zone of each backend that is up, or expected back. */
    public List<String> zonesInService() {
        return zonesInService;
    }

    /** The zones that have more than one backend. */
    public Set<String> sharedZones() {
        return sharedZones;
    }

    public List<String> zonesOf(Collection<Integer> someDisks) {
        List<String> zones = new ArrayList<>(someDisks.size());
        for (int disk : someDisks) {
            MountedDisk mounted = mountedDisks.get(disk);
            if (mounted != null) {
                zones.add(mounted.zone());
            }
        }
        return Collections.unmodifiableList(zones);
    }

    /** Whether the backends in service can hold n shards with at most n − k in any zone, and so promise to. */
    public boolean outlastsZone(CodeSpec code) {
        return room(zonesInService(), code.n() - code.k()) >= code.n();
    }

    /** How many shards of one blob the backends in these zones can hold, with at most so many in a zone. */
    static long room(Collection<String> zones, int perZone) {
        long room = 0;
        for (long count : countByZone(zones).values()) {
            room += Math.min(count, perZone);
        }
        return room;
    }

    /** How many of the shards in these zones are left once the zone with the most of them is lost. */
    public static long outsideLargestZone(Collection<String> zones) {
        return zones.isEmpty()
                ? 0
                : zones.size() - Collections.max(countByZone(zones).values());
    }

    static Map<String, Long> countByZone(Collection<String> zones) {
        Map<String, Long> counts = new HashMap<>();
        for (String zone : zones) {
            counts.put(zone, counts.getOrDefault(zone, 0L) + 1);
        }
        return counts;
    }
}
