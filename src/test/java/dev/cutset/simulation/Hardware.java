package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.ClusterView;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Breaks and mends the disks, and knows the truth about them. Any number may be away at once, but no blob is ever left
 * with fewer than k shards that still exist.
 */
final class Hardware {
    private static final IdentityMarker FOREIGN = new IdentityMarker(new UUID(1, 1), 1000, "foreign");

    private static final List<Set<GuardedCall>> HANGS = List.of(
            EnumSet.allOf(GuardedCall.class),
            EnumSet.of(GuardedCall.READ),
            EnumSet.of(GuardedCall.WRITE),
            EnumSet.of(GuardedCall.COMMIT),
            EnumSet.of(GuardedCall.COMMIT, GuardedCall.LOG),
            EnumSet.of(GuardedCall.DELETE, GuardedCall.LOG));

    private final World world;
    private final Set<ShardId> rotten = new HashSet<>();
    private final Set<Integer> deadDisks = new HashSet<>();
    private final Set<Bay> troubled = new LinkedHashSet<>();
    private final Set<FaultyBackend> unreadable = new HashSet<>();
    /** Shards that have wrong bytes under valid checksums now, with their true bytes. */
    private final Map<ShardId, byte[]> forged = new LinkedHashMap<>();
    /** Those that ever had. A gateway may hold that against them for good. */
    private final Set<ShardId> liedAbout = new HashSet<>();

    private final Set<ShardId> seenRight = new HashSet<>();
    private final Medium foreign = new Medium();

    Hardware(World world) {
        this.world = world;
        foreign.marker = FOREIGN;
    }

    void trouble() {
        Bay bay = world.anyOf(world.rig.bays.values());

        if (!troubled.add(bay)) {
            return;
        }
        switch (world.dice.nextInt(world.gateways.size() == 1 ? 13 : 15)) {
            case 0, 1 -> failCalls(bay, "unplugged", GuardedCall.values());
            case 2 -> failCalls(bay, "cannot read", GuardedCall.READ);
            case 3 ->
                failCalls(
                        bay,
                        "cannot write",
                        world.anyOf(List.of(
                                GuardedCall.CREATE,
                                GuardedCall.WRITE,
                                GuardedCall.COMMIT,
                                GuardedCall.DELETE,
                                GuardedCall.LOG)));
            case 4 -> {
                failCalls(
                        bay,
                        "read-only",
                        GuardedCall.CREATE,
                        GuardedCall.WRITE,
                        GuardedCall.COMMIT,
                        GuardedCall.DELETE);
                linksTo(bay)
                        .forEach(link -> link.alterProbes(
                                probe -> new ProbeAnswer(probe.marker(), probe.totalBytes(), probe.freeBytes(), true)));
            }
            case 5 -> mount(bay, new Medium(), "unmounted");
            case 6 -> mount(bay, foreign, "foreign disk");
            case 7 -> swap(bay);
            case 8 -> {
                world.tell("loses answers", bay.name);
                bay.losesAnswers = true;
            }
            case 9, 10, 11 -> hang(bay);
            case 12 -> lie(bay);
            default -> {
                world.tell("cut off", bay.name);
                FaultyBackend link = world.gateway.links.get(bay.name);
                link.inject(Fault.failing(GuardedCall.values()));
                unreadable.add(link);
            }
        }
    }

    void unplugZone(String zone) {
        world.tell("zone away", zone);
        baysIn(zone).stream().filter(troubled::add).forEach(bay -> failCalls(bay, "unplugged", GuardedCall.values()));
    }

    void mendZone(String zone) {
        world.tell("zone back", zone);
        baysIn(zone).forEach(bay -> mend(bay, false));
    }

    private List<Bay> baysIn(String zone) {
        return world.rig.bays.values().stream()
                .filter(bay -> bay.zone.equals(zone))
                .toList();
    }

    boolean isCalm() {
        return troubled.isEmpty();
    }

    /** Whether the bay holds that disk or a blank one, and no other's. */
    boolean holdsOnly(Bay bay, int disk) {
        return bay.mounted == bay.own && (bay.own.marker == null || bay.own.isDisk(disk));
    }

    /** What is left on a forgotten backend's disks is beyond reach for good. */
    void remove(Bay bay, List<Integer> disks) {
        mend(bay, false);
        deadDisks.addAll(disks);
        world.rig.formerBays.put(bay.name, world.rig.bays.remove(bay.name));
    }

    private void failCalls(Bay bay, String event, GuardedCall... calls) {
        world.tell(event, bay.name + " " + List.of(calls));
        linksTo(bay).forEach(link -> link.inject(Fault.failing(calls)));
        if (List.of(calls).contains(GuardedCall.READ)) {
            unreadable.addAll(linksTo(bay));
        }
    }

    private List<FaultyBackend> linksTo(Bay bay) {
        return world.gateways.stream()
                .map(gateway -> gateway.links.get(bay.name))
                .toList();
    }

    private void hang(Bay bay) {
        bay.hanging = world.anyOf(HANGS);
        world.tell("hangs", bay.name + " " + bay.hanging);
        if (bay.hanging.contains(GuardedCall.READ)) {
            unreadable.addAll(linksTo(bay));
        }
    }

    /** Some calls go on, whose callers gave up on them long ago. */
    void resumeSomeCalls() {
        resumeCalls(_ -> world.oneIn(2));
    }

    private void resumeCalls(Predicate<HungCall> chosen) {
        for (SimulatedGateway gateway : world.gateways) {
            List<HungCall> calls =
                    new ArrayList<>(gateway.hungCalls.stream().filter(chosen).toList());
            gateway.hungCalls.removeAll(calls);
            Collections.shuffle(calls, world.dice);
            for (HungCall call : calls) {
                world.tell("late " + call.stoppedAt(), call.bay.name + " for " + gateway.name);
                call.resume(true);
            }
        }
    }

    /** Gives wrong bytes and checksums to match to each shard on the disk whose blob can do without it. */
    private void lie(Bay bay) {
        world.tell("lies", bay.name);
        for (Blob blob : world.blobs()) {
            blob.slots().stream().filter(slot -> bay.own.isDisk(slot.disk())).forEach(slot -> forge(blob, slot));
        }
    }

    private void forge(Blob blob, Slot slot) {
        if (blob.size() == 0 || isDestroyed(blob, slot) || !outlasts(blob, slot::equals)) {
            return;
        }
        ShardId shard = slot.shardOf(blob.id());
        Map<String, byte[]> files = mediumOf(slot.disk()).shards;
        byte[] bytes = files.get(shard.toString()).clone();
        Geometry geometry = blob.geometry();
        int stripe = world.dice.nextInt(geometry.stripes());
        int start = (int) geometry.sliceOffset(stripe);
        int from = world.oneIn(2) ? 0 : world.dice.nextInt(geometry.payloadBytes(stripe));
        int to = from == 0 ? geometry.payloadBytes(stripe) : from + 1;
        for (int at = from; at < to; at++) {
            bytes[start + at] ^= (byte) world.dice.nextInt(1, 256);
        }
        new ShardChecksums(blob.id(), slot.index(), geometry)
                .seal(stripe, MemorySegment.ofArray(bytes).asSlice(start));
        forged.put(shard, files.put(shard.toString(), bytes));
        liedAbout.add(shard);
        world.tell("forged", shard);
    }

    private void stopLying(Bay bay) {
        for (ShardId shard : List.copyOf(forged.keySet())) {
            if (bay.own.shards.replace(shard.toString(), forged.get(shard)) != null) {
                forged.remove(shard);
                world.tell("true again", shard);
            }
        }
    }

    boolean hasLiar(Blob blob) {
        return blob.slots().stream().anyMatch(slot -> forged.containsKey(slot.shardOf(blob.id())));
    }

    private void mount(Bay bay, Medium medium, String event) {
        world.tell(event, bay.name);
        bay.mounted = medium;
    }

    private void swap(Bay bay) {
        Bay other = world.anyOf(world.rig.bays.values());
        if (troubled.add(other)) {
            world.tell("swapped", bay.name + " " + other.name);
            bay.mounted = other.own;
            other.mounted = bay.own;
        }
    }

    void destroyDisk() {
        Bay bay = world.anyOf(world.rig.bays.values());
        if (troubled.contains(bay) || bay.own.marker == null) {
            return;
        }
        int disk = bay.own.marker.disk();
        if (world.blobs().stream().allMatch(blob -> outlasts(blob, slot -> slot.disk() == disk))) {
            world.tell("disk destroyed", bay.name);
            deadDisks.add(disk);
            troubled.add(bay);
            bay.own = new Medium();
            bay.mounted = bay.own;
        }
    }

    void rot() {
        List<Blob> blobs = world.blobs();
        if (blobs.isEmpty()) {
            return;
        }
        Blob blob = world.anyOf(blobs);
        Slot slot = world.anyOf(blob.slots());
        if (world.oneIn(4)) {
            forge(blob, slot);
        } else if (!isDestroyed(blob, slot) && outlasts(blob, slot::equals)) {
            rot(blob, slot);
        }
    }

    private void rot(Blob blob, Slot slot) {
        Map<String, byte[]> files = mediumOf(slot.disk()).shards;
        String name = slot.shardOf(blob.id()).toString();
        byte[] bytes = files.get(name);
        rotten.add(slot.shardOf(blob.id()));
        switch (world.dice.nextInt(4)) {
            case 0 -> files.remove(name);
            case 1 -> files.put(name, Arrays.copyOf(bytes, world.dice.nextInt(bytes.length)));
            case 2 ->
                files.put(
                        name,
                        files.entrySet().stream()
                                .filter(other -> !other.getKey().regionMatches(0, name, 0, 32))
                                .map(other -> other.getValue().clone())
                                // An earlier swap may have left a copy of this very shard under another name.
                                .filter(other -> !Arrays.equals(other, bytes))
                                .findFirst()
                                .orElse(new byte[0]));
            default -> bytes[world.dice.nextInt(bytes.length)] ^= (byte) (1 << world.dice.nextInt(8));
        }
        world.tell("rot", name);
    }

    private boolean outlasts(Blob blob, Predicate<Slot> loss) {
        return blob.slots().stream()
                        .filter(slot -> !loss.test(slot)
                                && !isDestroyed(blob, slot)
                                && !liedAbout.contains(slot.shardOf(blob.id())))
                        .count()
                >= blob.code().k();
    }

    void mendOne() {
        if (!troubled.isEmpty()) {
            mend(world.anyOf(troubled), world.oneIn(3));
        }
    }

    /** An administrator who replaces a backend has first made sure that the disk in it is the one they mean. */
    void mend(Bay bay, boolean replace) {
        world.tell(replace ? "replaced" : "mended", bay.name);
        Optional<Bay> partner = world.rig.bays.values().stream()
                .filter(other -> other != bay && other.own == bay.mounted)
                .findFirst();
        boolean keepSwapped = replace && partner.isPresent() && bay.mounted.marker != null && bay.own.marker != null;
        for (Bay mended : Stream.concat(Stream.of(bay), partner.stream()).toList()) {
            mended.own = keepSwapped ? mended.mounted : mended.own;
            mended.mounted = mended.own;
            mended.losesAnswers = false;
            mended.hanging = Set.of();
            for (FaultyBackend link : linksTo(mended)) {
                link.inject(Fault.NONE);
                link.alterProbes(UnaryOperator.identity());
                unreadable.remove(link);
            }
            troubled.remove(mended);
        }
        resumeCalls(call -> call.bay == bay);
        if (world.oneIn(2)) {
            stopLying(bay);
        }
        if (replace) {
            // The order is refused while any gateway's word for the disk's old place stands, be it a dead one's.
            if (partner.isPresent() && world.gateways.size() > 1) {
                world.advance(Duration.ofSeconds(21));
            }
            world.bean(BackendOrders.class).replace(bay.name);
        }
    }

    boolean isDestroyed(Blob blob, Slot slot) {
        return deadDisks.contains(slot.disk())
                || rotten.contains(slot.shardOf(blob.id()))
                || forged.containsKey(slot.shardOf(blob.id()));
    }

    /** Whether the gateway has no excuse for failing to read the blob. */
    boolean canServe(Blob blob) {
        ClusterView view = world.view();
        return blob.slots().stream()
                        .filter(slot -> !isDestroyed(blob, slot))
                        .filter(slot -> view.readable(slot.disk())
                                .map(mounted -> world.rig.bays.get(mounted.name()))
                                .filter(bay -> bay.mounted.isDisk(slot.disk())
                                        && !unreadable.contains(world.gateway.links.get(bay.name)))
                                .isPresent())
                        .count()
                >= blob.code().k();
    }

    /** No gateway has deleted a shard that is still needed, called a good one damaged, or stored a wrong one. */
    void checkShards(Blob blob) {
        for (Slot slot : blob.slots()) {
            if (isDestroyed(blob, slot)) {
                continue;
            }
            ShardId shard = slot.shardOf(blob.id());
            byte[] bytes = mediumOf(slot.disk()).shards.get(shard.toString());
            if (bytes == null || (slot.damaged() && !liedAbout.contains(shard))) {
                throw new AssertionError(
                        "Shard " + slot + " of blob " + blob.id() + " is gone or marked, and nothing harmed it");
            }
            if (seenRight.add(shard)
                    && chainOf(blob, slot, bytes) != blob.checksums().get(slot.index())) {
                throw new AssertionError("Shard " + shard + " was stored with wrong bytes");
            }
        }
    }

    private static int chainOf(Blob blob, Slot slot, byte[] file) {
        Geometry geometry = blob.geometry();
        ShardChecksums checksums = new ShardChecksums(blob.id(), slot.index(), geometry);
        int chain = ShardChecksums.CHAIN_START;
        for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
            chain = checksums.chain(chain, stripe, MemorySegment.ofArray(file).asSlice(geometry.sliceOffset(stripe)));
        }
        return chain;
    }

    void checkForeignDiskUntouched() {
        assertThat(foreign.marker).isEqualTo(FOREIGN);
        assertThat(foreign.shards).as("shards on the foreign disk").isEmpty();
        assertThat(foreign.log).as("log files on the foreign disk").isEmpty();
    }

    private Medium mediumOf(int disk) {
        return world.rig.bays.values().stream()
                .map(bay -> bay.own)
                .filter(medium -> medium.isDisk(disk))
                .findFirst()
                .orElseThrow(
                        () -> new AssertionError("The catalog places a shard on disk " + disk + ", which is nowhere"));
    }
}
