package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.backend.HelperWork;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.maintenance.move.Rebalance;
import dev.cutset.maintenance.move.RebalanceProgress;
import java.io.IOException;
import java.util.List;

/** Backends join and are forgotten, and the rebalance follows. Never fewer are left than the widest code needs to heal. */
final class Membership {
    private static final int MAX_JOINED = 3;

    private final World world;
    private final Hardware hardware;
    private int joined;

    Membership(World world, Hardware hardware) {
        this.world = world;
        this.hardware = hardware;
    }

    /** In one of the zones that there are, or in a further one. */
    void join() {
        if (joined == MAX_JOINED) {
            return;
        }
        String name = "n" + ++joined;
        String zone = "z" + world.dice.nextInt(Rig.ZONES + 1);
        world.gateways.forEach(gateway -> gateway.linkTo(name, zone, gateway.bean(HelperWork.class)));
        world.rig.bays.get(name).capacityBytes = Bay.USUAL_CAPACITY_BYTES / 2 * world.dice.nextInt(1, 5);
        world.tell("joined", name + " in " + zone);
        world.bean(BackendMembership.class).add(name, "bay:" + name, zone);
    }

    /** Mostly one that is out of service, since any other is refused. */
    void forgetOne() {
        List<Disk> current =
                world.disks().stream().filter(disk -> !disk.retired()).toList();
        List<Disk> out = current.stream().filter(Membership::isOut).toList();
        forget(world.anyOf(out.isEmpty() || world.oneIn(4) ? current : out));
    }

    void forgetDrained() {
        world.disks().stream()
                .filter(disk -> !disk.retired() && disk.state() == BackendState.DRAINED)
                .forEach(this::forget);
    }

    private static boolean isOut(Disk disk) {
        return disk.state() == BackendState.FAILED || disk.state() == BackendState.DRAINED;
    }

    private void forget(Disk disk) {
        Bay bay = world.rig.bays.get(disk.name());
        if (world.rig.bays.size() <= Rig.BACKENDS || !hardware.holdsOnly(bay, disk.number())) {
            return;
        }
        List<Integer> numbers = world.disks().stream()
                .filter(each -> each.name().equals(bay.name))
                .map(Disk::number)
                .toList();
        // One of its former disks may have been put into another bay, where an order is still to take it in.
        if (world.rig.bays.values().stream()
                .anyMatch(other -> other != bay && numbers.stream().anyMatch(other.own::isDisk))) {
            return;
        }
        boolean needed = world.blobs().stream()
                .flatMap(blob -> blob.slots().stream())
                .anyMatch(slot -> numbers.contains(slot.disk()));
        try {
            world.bean(BackendMembership.class).forget(bay.name);
        } catch (RefusedOrderException e) {
            assertThat(needed || !isOut(disk)).as(e.getMessage()).isTrue();
            world.tell("forgetting refused", e.getMessage());
            return;
        }
        world.tell("forgotten", bay.name);
        assertThat(needed).as("whether %s held shards", bay.name).isFalse();
        hardware.remove(bay, numbers);
    }

    /** With the faults over: every gateway has the same backends, the rebalance has ended, and nothing moves again. */
    void checkAtRest(World.Action moreTime) throws IOException {
        for (SimulatedGateway gateway : world.gateways) {
            assertThat(gateway.bean(Cluster.class).clients())
                    .extracting(BackendClient::name)
                    .containsExactlyInAnyOrderElementsOf(world.rig.bays.keySet());
        }
        assertThat(world.disks()).allMatch(disk -> world.rig.bays.containsKey(disk.name()));

        RebalanceProgress progress = world.bean(Rebalance.class).progress();
        assertThat(progress.running()).as("%s", progress).isFalse();
        if (progress.bytesMoved() > 0) {
            world.tell("rebalanced", progress.bytesMoved());
        }
        List<Blob> before = world.blobs();
        moreTime.run();
        assertThat(world.blobs()).as("the blobs, once all was at rest").isEqualTo(before);
    }
}
