package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.Uploads;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import dev.cutset.shard.BufferPool;
import dev.cutset.simulation.World.Action;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One seed: random operations and faults, some in the middle of others; then the faults stop and all must heal. */
final class Simulation {
    private static final int STEPS = 50;
    private static final int FIRST_OBJECTS = 3;

    /** Unwinds an operation past all of the product's error handling, as a kill would. */
    private static final class Killed extends Error {}

    private final World world;
    private final Hardware hardware;
    private final VersionModel model = new VersionModel();
    private final Clients clients;
    private final VersionKeeper versions;
    private final Expiry expiry;
    private final Upkeep upkeep;
    private final Membership membership;
    private final ZoneOutages outages;
    private final List<Action> anywhere = new ArrayList<>();
    private final List<Action> outermost = new ArrayList<>();
    /** What the other gateway can do in the middle of this one's step, and it could not itself. */
    private final List<Action> elsewhere = new ArrayList<>();

    private boolean nested;

    Simulation(World world) {
        this.world = world;
        this.hardware = new Hardware(world);
        this.clients = new Clients(world, hardware, model);
        this.versions = new VersionKeeper(world, model);
        this.expiry = new Expiry(world, model);
        this.upkeep = new Upkeep(world);
        this.membership = new Membership(world, hardware);
        this.outages = new ZoneOutages(world, hardware, clients);
        allow(anywhere, 4, clients::put);
        allow(anywhere, 2, clients::putGroup);
        allow(anywhere, 1, clients::putInParts);
        allow(anywhere, 4, clients::get);
        allow(anywhere, 3, clients::getSlowly);
        allow(anywhere, 1, clients::delete);
        allow(anywhere, 1, versions::changeVersioning);
        allow(anywhere, 2, versions::deleteVersions);
        allow(anywhere, 3, versions::lock);
        allow(anywhere, 1, versions::tag);
        allow(anywhere, 1, expiry::changeRules);
        allow(anywhere, 4, hardware::trouble);
        allow(anywhere, 1, hardware::destroyDisk);
        allow(anywhere, 3, hardware::rot);
        allow(anywhere, 3, hardware::mendOne);
        allow(anywhere, 1, () -> hardware.mend(world.anyOf(world.rig.bays.values()), true));
        allow(anywhere, 1, hardware::resumeSomeCalls);
        allow(anywhere, 1, outages::begin);
        allow(anywhere, 2, outages::end);
        allow(anywhere, 1, membership::join);
        allow(anywhere, 2, membership::forgetOne);
        allow(anywhere, 1, upkeep::fail);
        allow(anywhere, 1, upkeep::drain);
        allow(anywhere, 1, upkeep::scrub);
        allow(anywhere, 1, upkeep::probe);
        allow(anywhere, 3, upkeep::passTime);
        allow(anywhere, 4, upkeep::stepChores);
        outermost.addAll(anywhere);
        allow(outermost, 6, upkeep::repair);
        allow(outermost, 3, upkeep::moveOrRewrite);
        allow(outermost, 2, upkeep::recode);
        allow(outermost, 2, upkeep::pack);
        allow(outermost, 4, expiry::work);
        elsewhere.addAll(outermost);
        if (world.gateways.size() > 1) {
            allow(elsewhere, 4, this::freezeTheOther);
            allow(outermost, 1, this::freezeTheOther);
        }
        allow(outermost, 1, this::killAWrite);
        allow(outermost, 1, outages::beginAndWrite);
    }

    /** Each seed weighs the actions anew, so that some runs have much of a thing and some have none. */
    private void allow(List<Action> actions, int typicalWeight, Action action) {
        actions.addAll(Collections.nCopies(world.dice.nextInt(2 * typicalWeight + 1), action));
    }

    void run() throws IOException {
        for (int i = 0; i < FIRST_OBJECTS; i++) {
            clients.put();
        }
        for (int i = world.dice.nextInt(4); i > 0; i--) {
            versions.changeVersioning();
            expiry.changeRules();
            clients.putGroup();
        }
        if (world.oneIn(4)) {
            outages.beginAndWrite();
            outages.end();
        }
        world.meanwhile = this::interrupt;
        for (int step = 0; step < STEPS; step++) {
            world.gateway = world.anyOf(world.gateways);
            try {
                world.anyOf(outermost).run();
            } catch (Killed e) {
                restart();
            }
            checkInvariants();
        }
        world.meanwhile = () -> {};
        heal();
        checkHealed();
    }

    private void interrupt() {
        if (nested || !world.oneIn(3)) {
            return;
        }
        if (world.oneIn(12)) {
            throw new Killed();
        }
        nested = true;
        try {
            world.tell("meanwhile", "{");
            do {
                SimulatedGateway chosen = world.anyOf(world.gateways);
                world.on(chosen, world.anyOf(chosen == world.gateway ? anywhere : elsewhere));
            } while (!world.oneIn(3));
            world.story.add("}");
        } catch (IOException e) {
            throw new AssertionError(e);
        } catch (RuntimeException e) {
            throw new AssertionError("An operation failed in the middle of another", e);
        } finally {
            nested = false;
        }
    }

    private void freezeTheOther() throws IOException {
        SimulatedGateway other = world.gateways.get(1 - world.gateways.indexOf(world.gateway));
        clients.loseProtectionOn(other);
        Runnable meanwhile = world.meanwhile;
        world.meanwhile = () -> {};
        upkeep.outlast(other);
        world.meanwhile = meanwhile;
    }

    private void killAWrite() throws IOException {
        clients.putWithoutCommit();
        restart();
    }

    private void restart() throws IOException {
        world.tell("restart", "");
        clients.disconnectFrom(world.gateway);
        world.gateway.kill();
        world.gateway.start();
    }

    private void checkInvariants() {
        model.check(world);
        List<Blob> needed = new ArrayList<>(world.blobs());
        needed.addAll(clients.blobsBeingRead());
        Map<Integer, Disk> byNumber = world.disks().stream().collect(Collectors.toMap(Disk::number, disk -> disk));
        for (Blob blob : needed) {
            hardware.checkShards(blob);
            List<Disk> disks = blob.slots().stream()
                    .flatMap(slot -> Stream.ofNullable(byNumber.get(slot.disk())))
                    .toList();
            if (Set.copyOf(disks).size() < disks.size()
                    || disks.stream().anyMatch(disk -> disk.state() == BackendState.DRAINED)) {
                throw new AssertionError("Two shards share a disk, or one is on a drained disk: " + blob);
            }
        }
    }

    private void heal() throws IOException {
        world.tell("faults stop", "");
        world.gateways.forEach(clients::disconnectFrom);
        Uploads uploads = world.bean(Uploads.class);
        Clients.BUCKETS.forEach(bucket ->
                world.catalog.uploads().from(bucket, new byte[0], STEPS).forEach(uploads::abort));
        world.rig.bays.values().forEach(bay -> hardware.mend(bay, false));
        upkeep.advance(Duration.ZERO);
        world.bean(Cluster.class).refresh();
        replace(disk -> !disk.state().isReadable() || world.rig.bays.get(disk.name()).own.marker == null);
        if (world.view().current().stream().anyMatch(Disk::draining)) {
            upkeep.settle();
            checkInvariants();
            upkeep.checkDrainsEndOrSayWhy();
            membership.forgetDrained();
            replace(Disk::draining);
        }
        expiry.finish();
        // A scrub that is under way may have passed the latest rot, and a recode the latest write.
        upkeep.settle();
        upkeep.scrub();
        upkeep.settle();
        upkeep.pack();
        upkeep.settle();
    }

    private void replace(Predicate<Disk> wanted) {
        world.view().current().stream()
                .filter(wanted)
                .forEach(disk -> hardware.mend(world.rig.bays.get(disk.name()), true));
    }

    private void checkHealed() throws IOException {
        StoreHealth health = world.bean(HealthAssessor.class).health();
        assertThat(health).matches(StoreHealth::isHealthy);
        model.check(world);
        clients.checkEverything();
        membership.checkAtRest(upkeep::settle);
        assertThat(world.blobs()).noneMatch(Blob::standIn);
        upkeep.checkRecodesEnded();
        upkeep.checkPacks();
        upkeep.checkLedger();
        upkeep.checkLogIsShipped();
        hardware.checkForeignDiskUntouched();
        List<String> placed = new ArrayList<>();
        for (Blob blob : world.blobs()) {
            assertThat(blob.slots()).hasSize(blob.code().n()).noneMatch(slot -> hardware.isDestroyed(blob, slot));
            blob.slots()
                    .forEach(slot -> placed.add(
                            slot.shardOf(blob.id()) + " on " + world.view().nameOf(slot.disk())));
            if (world.view().outlastsZone(blob.code())) {
                List<String> zones = world.view()
                        .zonesOf(blob.slots().stream().map(Slot::disk).toList());
                assertThat(ClusterView.outsideLargestZone(zones))
                        .as("%s", blob)
                        .isGreaterThanOrEqualTo(blob.code().k());
            }
        }
        assertThat(world.rig.bays.values().stream()
                        .flatMap(bay -> bay.own.shards.keySet().stream().map(name -> name + " on " + bay.name)))
                .as("the shards on the disks")
                .containsExactlyInAnyOrderElementsOf(placed);
        assertThat(world.catalog.garbage().count()).as("garbage records").isZero();
        assertThat(world.bean(Scrub.class).status().unclaimedShards())
                .as("unclaimed shards")
                .isZero();
        assertThat(world.bean(BufferPool.class).reservedBytes())
                .as("reserved buffers")
                .isZero();
        assertThat(world.gateways)
                .flatMap(gateway -> gateway.bean(Cluster.class).clients())
                .noneMatch(BackendClient::hasOpenUploads);
    }
}
