package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.ClusterView;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.util.Arrays;
import java.util.HashSet;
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

    private final World world;
    private final Set<ShardId> rotten = new HashSet<>();
    private final Set<Integer> deadDisks = new HashSet<>();
    private final Set<Bay> troubled = new LinkedHashSet<>();
    private final Set<Bay> unreadable = new HashSet<>();
    private final Medium foreign = new Medium();

    Hardware(World world) {
        this.world = world;
        foreign.marker = FOREIGN;
    }

    void trouble() {
        Bay bay = world.anyOf(world.rig.bays.values());
        FaultyBackend backend = world.rig.backends.get(bay.name);
        if (!troubled.add(bay)) {
            return;
        }
        switch (world.dice.nextInt(9)) {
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
                backend.alterProbes(
                        probe -> new ProbeAnswer(probe.marker(), probe.totalBytes(), probe.freeBytes(), true));
            }
            case 5 -> mount(bay, new Medium(), "unmounted");
            case 6 -> mount(bay, foreign, "foreign disk");
            case 7 -> swap(bay);
            default -> {
                world.tell("loses answers", bay.name);
                bay.losesAnswers = true;
            }
        }
    }

    private void failCalls(Bay bay, String event, GuardedCall... calls) {
        world.tell(event, bay.name + " " + List.of(calls));
        world.rig.backends.get(bay.name).inject(Fault.failing(calls));
        if (List.of(calls).contains(GuardedCall.READ)) {
            unreadable.add(bay);
        }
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
        if (isDestroyed(blob, slot) || !outlasts(blob, slot::equals)) {
            return;
        }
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
                        .filter(slot -> !loss.test(slot) && !isDestroyed(blob, slot))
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
            world.rig.backends.get(mended.name).inject(Fault.NONE);
            world.rig.backends.get(mended.name).alterProbes(UnaryOperator.identity());
            troubled.remove(mended);
            unreadable.remove(mended);
        }
        if (replace) {
            world.bean(BackendOrders.class).replace(bay.name);
        }
    }

    boolean isDestroyed(Blob blob, Slot slot) {
        return deadDisks.contains(slot.disk()) || rotten.contains(slot.shardOf(blob.id()));
    }

    /** Whether the gateway has no excuse for failing to read the blob. */
    boolean canServe(Blob blob) {
        ClusterView view = world.view();
        return blob.slots().stream()
                        .filter(slot -> !isDestroyed(blob, slot))
                        .filter(slot -> view.readable(slot.disk())
                                .map(mounted -> world.rig.bays.get(mounted.name()))
                                .filter(bay -> bay.mounted.isDisk(slot.disk()) && !unreadable.contains(bay))
                                .isPresent())
                        .count()
                >= blob.code().k();
    }

    /** The gateway has deleted no shard that it still needs, and has called no good one damaged. */
    void checkShards(Blob blob) {
        for (Slot slot : blob.slots()) {
            if (!isDestroyed(blob, slot)
                    && (slot.damaged()
                            || !mediumOf(slot.disk())
                                    .shards
                                    .containsKey(slot.shardOf(blob.id()).toString()))) {
                throw new AssertionError(
                        "Shard " + slot + " of blob " + blob.id() + " is gone or marked, and nothing harmed it");
            }
        }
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
