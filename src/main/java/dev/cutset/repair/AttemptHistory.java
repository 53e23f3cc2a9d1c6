package dev.cutset.repair;

import dev.cutset.backend.StripeRun;
import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.RepairTraffic;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.io.IOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the attempts at one blob have taught so far, for the next plan to go by. */
public final class AttemptHistory {
    private static final int STRIPES_PER_CALL = 16;

    public final RepairTraffic traffic = new RepairTraffic();
    final Set<Integer> avoidedHelpers = new HashSet<>();
    final Set<Integer> avoidedNewcomers = new HashSet<>();

    private final DamageReports damage;
    private final Set<String> liars = new LinkedHashSet<>();
    private final Set<Integer> namedShards = new HashSet<>();
    private final Set<PlacedShard> suspects = new HashSet<>();
    private int unexplainedResults;
    private boolean planTooLarge;

    AttemptHistory(DamageReports damage) {
        this.damage = damage;
    }

    /** How many liars the next plan should allow for. */
    int liarsToAllow() {
        return unexplainedResults;
    }

    public boolean isPlanTooLarge() {
        return planTooLarge;
    }

    public List<String> liars() {
        return List.copyOf(liars);
    }

    public boolean sawWrongBytes() {
        return unexplainedResults > 0 || !liars.isEmpty();
    }

    void learn(RepairFault fault, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers) {
        boolean explained = nameLiars(helpers);
        PlacedShard helper = helpers.get(fault.shard());
        PlacedShard newcomer = newcomers.get(fault.shard());
        if (fault.kind() == RepairFault.FaultKind.PLAN_TOO_LARGE) {
            planTooLarge = true;
        } else if (fault.kind() == RepairFault.FaultKind.WRONG_RESULT && !explained) {
            unexplainedResults++;
            suspects.addAll(helpers.values());
        } else if (fault.kind() == RepairFault.FaultKind.NEWCOMER_FAILED && newcomer != null) {
            avoidedNewcomers.add(newcomer.mounted().number());
            newcomer.mounted().noteFailedWrite(fault);
        } else if (helper != null) {
            avoidedHelpers.add(helper.mounted().number());
            if (fault.kind() == RepairFault.FaultKind.HELPER_DAMAGED) {
                damage.report(helper.shard().blob(), helper.slot(), String.valueOf(fault.getMessage()));
            }
        }
    }

    /** Queues the shards of the helpers that the last attempt proved to be liars, and says whether there were any. */
    boolean nameLiars(Map<Integer, PlacedShard> helpers) {
        boolean any = false;
        for (int index : traffic.liars()) {
            PlacedShard liar = helpers.get(index);
            if (liar != null && namedShards.add(index)) {
                liars.add(liar.mounted().name());
                avoidedHelpers.add(liar.mounted().number());
                damage.report(liar.shard().blob(), liar.slot(), "it sent wrong bytes under valid checksums");
                any = true;
            }
        }
        return any;
    }

    /** After a repair that got round a liar without meeting it, has each remaining suspect checked beside its disk. */
    void unmask(Blob blob, Map<Integer, PlacedShard> helpers, Collection<Integer> provedHonest) {
        for (PlacedShard suspect : suspects) {
            int index = suspect.shard().index();
            if (!provedHonest.contains(index) && !namedShards.contains(index) && differsFromWritten(blob, suspect)) {
                traffic.addLiar(index);
            }
        }
        nameLiars(helpers);
    }

    private boolean differsFromWritten(Blob blob, PlacedShard suspect) {
        Geometry geometry = blob.geometry();
        MountedDisk mounted = suspect.mounted();
        int index = suspect.shard().index();
        int chain = ShardChecksums.CHAIN_START;
        long readBytes = 0;
        try {
            for (int first = 0; first < geometry.stripes(); first += STRIPES_PER_CALL) {
                StripeRun run = new StripeRun(first, Math.min(geometry.stripes(), first + STRIPES_PER_CALL));
                int soFar = chain;
                chain = mounted.client().call(backend -> backend.verify(suspect.shard(), geometry, run, soFar));
                for (int stripe = run.first(); stripe < run.end(); stripe++) {
                    readBytes += geometry.payloadBytes(stripe);
                }
            }
            return chain != blob.checksums().get(index);
        } catch (IOException e) {
            return false; // the scrub will get to it
        } finally {
            traffic.add(TransferLeg.DOWNLOAD, index, 0, mounted.name(), Transfer.GATEWAY, 0, readBytes);
        }
    }
}
