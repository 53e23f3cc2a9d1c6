package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import dev.cutset.maintenance.move.DrainProgress;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.move.MovePlanner;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.Buckets;
import dev.cutset.object.pack.Repacker;
import dev.cutset.object.pack.Repacker.PackStatus;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.repair.RepairSteps;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The administrator's orders and the gateway's background work, with the backends' own count of what repair moved. */
final class Upkeep {
    private static final int MAX_ROUNDS = 100;
    private static final List<CodeChoice> CODES = Stream.of(
                    "reed-solomon(5,3,3,1)",
                    "grouped(4,2,3,1)",
                    "grouped(6,4,5,1)",
                    "diagonal(4,1,2,1;also=1:3)",
                    "diagonal(6,4,5,1)",
                    "permutation(6,4,5,1)",
                    "permutation-short(6,4,5,1)",
                    "paired(6,3,4,2)",
                    "cooperative(4,1,2,2)",
                    "long(8,6,7,1)",
                    "compact(6,3,4,1)",
                    "binary-diagonal(4,2,3,1)",
                    "binary-permutation(4,2,3,1)")
            .map(CodeSpec::parse)
            .flatMap(code ->
                    Stream.of(new CodeChoice(code, null, 0, ""), new CodeChoice(code, RepairModel.COOPERATIVE, 0, "")))
            .toList();

    private final World world;
    private final Set<String> recoding = new TreeSet<>();

    /** What the backends counted for repairs that lived to write their row. */
    private LedgerFigures counted = LedgerFigures.NONE;

    Upkeep(World world) {
        this.world = world;
        Clients.BUCKETS.forEach(this::chooseCode);
    }

    private RepairSteps steps() {
        return new RepairSteps(world.gateway.core);
    }

    private void chooseCode(String bucket) {
        CodeChoice code = world.anyOf(CODES);
        world.tell("code", bucket + " " + code.spec() + " " + code.model());
        world.bean(Buckets.class).configure(bucket, code);
    }

    void recode() {
        String bucket = world.anyOf(Clients.BUCKETS);
        chooseCode(bucket);
        world.bean(Recodes.class).start(bucket);
        recoding.add(bucket);
    }

    void fail() {
        String name = world.anyOf(world.rig.bays.keySet());
        world.tell("fail", name);
        world.bean(BackendOrders.class).fail(name);
    }

    void drain() {
        Disk disk = world.anyOf(
                world.disks().stream().filter(each -> !each.retired()).toList());
        if (disk.state().isReadable()) {
            world.tell("drain", disk.name());
            world.bean(BackendOrders.class).drain(disk.name());
        }
    }

    void scrub() {
        world.tell("scrub", "");
        world.bean(Scrub.class).start();
    }

    void passTime() {
        Duration time = Duration.ofSeconds(world.anyOf(List.of(1, 5, 20, 61, 61, 200)));
        world.tell("time", time);
        advance(time);
    }

    void advance(Duration time) {
        world.advance(time);
        for (Disk disk : world.disks()) {
            if (!disk.retired() && !disk.heldOut() && !disk.state().isReadable() && isReached(disk)) {
                throw new AssertionError("A gateway reaches a disk that counts as away: " + disk);
            }
        }
    }

    private boolean isReached(Disk disk) {
        return world.gateways.stream()
                .anyMatch(gateway -> gateway.bean(Cluster.class)
                        .client(disk.name())
                        .flatMap(BackendClient::lastProbe)
                        .isPresent());
    }

    /** The other gateway stands still until its leases have lapsed, and this one works on. */
    void outlast(SimulatedGateway frozen) throws IOException {
        world.tell("frozen", frozen.name);
        world.clock.advance(Duration.ofSeconds(world.anyOf(List.of(31, 200))));
        probe();
        stepChores();
        repair();
        stepChores();
        frozen.bean(ReadPins.class).step();
    }

    void probe() {
        world.tell("probe", "");
        world.bean(BackendProber.class).probeAll();
    }

    void stepChores() throws IOException {
        world.tell("chores", "");
        for (Chore chore : world.gateway.chores()) {
            if (!(world.gateway.packing && chore instanceof Repacker)) {
                chore.step();
            }
        }
    }

    boolean repair() {
        List<List<UUID>> claimed = steps().claimBatches();
        claimed.forEach(this::repair);
        return !claimed.isEmpty();
    }

    private void repair(List<UUID> batch) {
        Map<UUID, Geometry> geometries =
                world.catalog.blobs().findAll(batch).stream().collect(Collectors.toMap(Blob::id, Blob::geometry));
        world.tell(batch.size() == 1 ? "repair" : "repair of several", batch);
        RepairCount count = new RepairCount(geometries);
        count.resume();
        try {
            steps().repair(batch, _ -> {
                count.pause();
                world.meanwhile.run();
                count.resume();
            });
        } finally {
            world.rig.meter.repairing = Map.of();
        }
        count.pause();
        count.keep();
    }

    /** What the backends count for one batch, without what happens in the middle of it. */
    private final class RepairCount {
        private final Map<UUID, Geometry> geometries;
        private LedgerFigures uncommitted = LedgerFigures.NONE;
        private LedgerFigures from;
        private long ledgerRows;

        RepairCount(Map<UUID, Geometry> geometries) {
            this.geometries = geometries;
        }

        void resume() {
            from = reading();
            ledgerRows = world.catalog.repairs().count();
            world.rig.meter.repairing = geometries;
        }

        void pause() {
            world.rig.meter.repairing = Map.of();
            LedgerFigures to = reading();
            uncommitted = uncommitted.plus(LedgerFigures.counted(
                    to.moved() - from.moved(), to.diskRead() - from.diskRead(), to.forwarded() - from.forwarded(), 0));
            // A batch that takes long is committed in parts, and a kill loses only the rows of the last.
            if (world.catalog.repairs().count() > ledgerRows) {
                keep();
            }
        }

        void keep() {
            counted = counted.plus(uncommitted);
            uncommitted = LedgerFigures.NONE;
        }
    }

    /** Packs what waits, with other things happening between its reads and its writes. */
    void pack() throws IOException {
        world.tell("pack", "");
        Repacker repacker = world.bean(Repacker.class);
        repacker.start();
        world.gateway.packing = true;
        try {
            for (int i = 0; i < 3 && repacker.step(_ -> world.meanwhile.run()); i++) {
                world.tell("packing goes on", "");
            }
        } finally {
            world.gateway.packing = false;
        }
    }

    /** Once nothing is left to do, no pack holds the bytes of an object that has ended, and no small object waits. */
    void checkPacks() {
        assertThat(world.bean(Repacker.class).status()).isEqualTo(new PackStatus(false, 0));
        List<LivePack> packs = world.catalog.packs().after(null, Integer.MAX_VALUE);
        assertThat(packs)
                .allMatch(live ->
                        live.pack().sealed() && live.members() == live.pack().members());
        assertThat(world.blobs().stream()
                        .filter(blob -> blob.label().namesAPack())
                        .map(blob -> Pack.of(blob.label())))
                .containsExactlyInAnyOrderElementsOf(
                        packs.stream().map(LivePack::pack).toList());
    }

    private LedgerFigures reading() {
        Meter meter = world.rig.meter;
        long shares = world.gateways.stream()
                .flatMap(gateway -> gateway.links.values().stream())
                .mapToLong(backend -> backend.shareBytes.get())
                .sum();
        return LedgerFigures.counted(shares + meter.wholeSliceBytes, meter.readBytes, meter.writtenBytes, 0);
    }

    /** The chores do the same, but nothing can be made to happen in the middle of their steps. */
    void moveOrRewrite() {
        MovePlanner planner = steps().planner();
        for (Blob blob : world.blobs()) {
            Pace pace = _ -> world.meanwhile.run();
            try {
                if (planner.plan(blob).isPresent()) {
                    world.tell(steps().move(blob.id(), pace) ? "moved" : "not moved", blob.id());
                } else if ((blob.standIn() || recoding.contains(blob.label().bucket()))
                        && world.catalog.uploads().find(blob.owner()).isEmpty()
                        && steps().rewrite(
                                        blob,
                                        world.bean(Buckets.class)
                                                .require(blob.label().bucket()),
                                        pace)) {
                    world.tell("rewritten", blob.id());
                }
            } catch (IOException | StoreException e) {
                world.tell("copy failed", e.getMessage());
            }
        }
    }

    /** Lets every backoff pass, and works until nothing is left to do. */
    void settle() throws IOException {
        world.tell("settle", "");
        advance(Duration.ofMinutes(10));
        // A turn may change only a lease, such as the note of a gateway's pins, for which the other one waits.
        int quietTurnsNeeded = 2 * world.gateways.size() - 1;
        int quietTurns = 0;
        for (int turn = 0; quietTurns < quietTurnsNeeded; turn++) {
            if (turn == MAX_ROUNDS) {
                throw new AssertionError("The background work does not end");
            }
            long before = world.catalog.outbox().sequence();
            world.gateway = world.gateways.get(turn % world.gateways.size());
            world.bean(Cluster.class).refresh();
            quietTurns = work() || world.catalog.outbox().sequence() != before ? 0 : quietTurns + 1;
        }
    }

    private boolean work() throws IOException {
        boolean worked = repair();
        for (Chore chore : world.gateway.chores()) {
            for (int i = 0; i < MAX_ROUNDS && chore.step(); i++) {
                worked = true;
            }
        }
        return worked;
    }

    void checkLogIsShipped() {
        assertThat(world.bean(CatalogLog.class).status())
                .matches(status -> status.problem().isEmpty()
                        && status.copies() >= status.wantedCopies()
                        && status.pendingBatches() == 0);
    }

    void checkDrainsEndOrSayWhy() {
        for (DrainProgress drain : world.bean(Drains.class).all()) {
            world.tell(drain.safeToUnplug() ? "drained" : "drain is stuck", drain);
            if (!drain.safeToUnplug()) {
                assertThat(drain.waitingFor()).containsAnyOf("Add a backend", "wait for repair");
            }
        }
    }

    void checkRecodesEnded() {
        for (String name : recoding) {
            Bucket bucket = world.bean(Buckets.class).require(name);
            assertThat(world.bean(Recodes.class).progress(name).orElseThrow()).matches(progress -> !progress.running());
            assertThat(world.blobs())
                    .noneMatch(blob -> blob.label().bucket().equals(name) && RepairSteps.isOutdated(blob, bucket));
        }
    }

    /** What sites exchange within the gateway passes no backend. */
    void checkLedger() {
        List<LedgerRow> rows = world.catalog.repairs().oldest(Integer.MAX_VALUE);
        long exchanged = rows.stream()
                .flatMap(row -> row.transfers().stream())
                .filter(transfer -> transfer.leg() == LedgerRow.TransferLeg.EXCHANGE)
                .mapToLong(LedgerRow.Transfer::bytes)
                .sum();
        LedgerFigures total = world.bean(RepairLedger.class).total();
        assertThat(total)
                .isEqualTo(rows.stream().map(LedgerRow::figures).reduce(LedgerFigures.NONE, LedgerFigures::plus));
        assertThat(LedgerFigures.counted(total.moved() - exchanged, total.diskRead(), total.forwarded(), 0))
                .isEqualTo(counted);
        for (LedgerRow row : rows) {
            if (!row.liars().isEmpty()) {
                world.tell("liar named", row.liars());
            }
            world.tell(
                    row.problem() != null ? "repair failed" : row.attempts() > 1 ? "repaired on retry" : "repaired",
                    row.id());
            if (row.problem() == null && row.figures().moved() > row.figures().bound()) {
                assertThat(row.reasons()).as("the reasons of %s", row).isNotEmpty();
            }
        }
    }
}
