package dev.cutset.repair.ledger;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Newcomer;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.coding.Bound;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.ExcessReason;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.RepairPlan;
import dev.cutset.repair.AttemptHistory;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.RepairTraffic;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Draws up the ledger's row for one blob: what was counted, against the bound, and why they differ. */
public final class LedgerRowBuilder {
    private final Blob blob;
    private final @Nullable Bucket bucket;
    private final String incident;
    private final @Nullable Instant lackingSince;
    private Instant started = Instant.EPOCH;
    private final AttemptHistory history;
    private @Nullable RepairPlan plan;
    private List<Newcomer> newcomers = List.of();
    private boolean salvaged;
    private String lastFault = "";

    public LedgerRowBuilder(
            Blob blob,
            @Nullable Bucket bucket,
            String incident,
            @Nullable Instant lackingSince,
            AttemptHistory history) {
        this.blob = blob;
        this.bucket = bucket;
        this.incident = incident;

        this.lackingSince = lackingSince;
        this.history = history;
    }

    public AttemptHistory history() {
        return history;
    }

    public @Nullable RepairModel model() {
        return bucket == null ? null : bucket.model();
    }

    public void noteStart(Instant now) {
        started = now;
    }

    /** A salvage has no plan. */
    public void noteAttempt(@Nullable RepairPlan attempted, Map<Integer, PlacedShard> onto) {
        plan = attempted;
        salvaged |= attempted == null;
        newcomers = onto.values().stream()
                .map(party ->
                        new Newcomer(party.shard().index(), party.mounted().name()))
                .toList();
    }

    public void noteFault(RepairFault fault) {
        lastFault = " (" + fault.getMessage() + ")";
    }

    /** In brackets, to end a sentence with; empty if there was none. */
    public String lastFault() {
        return lastFault;
    }

    public boolean wasSalvaged() {
        return salvaged;
    }

    /** A repair that failed has its bytes counted, and no bound to set them against. */
    public LedgerRow close(long id, Instant finished, @Nullable String problem, ZoneLinks links) {
        RepairTraffic traffic = history.traffic;
        long shardBytes = blob.geometry().shardBytes();
        Bound bound = boundOf(blob, bucket, plan, newcomers.size());
        LedgerFigures figures = problem == null
                ? figures(traffic, bound, blob, links)
                : LedgerFigures.counted(
                        traffic.movedBytes(),
                        traffic.diskReadBytes(),
                        traffic.forwardedBytes(),
                        traffic.crossZoneBytes(links));
        return new LedgerRow(
                id,
                incident,
                blob.id(),
                blob.label().bucket(),
                blob.label().key(),
                blob.part(),
                blob.code(),
                shardBytes,
                newcomers,
                new LedgerRow.BoundTerms(
                        bound.model(),
                        bound.h(),
                        bound.d(),
                        bound.t(),
                        plan == null || history.isPlanTooLarge()
                                ? ""
                                : plan.key().toString()),
                started,
                finished,
                traffic.attempts(),
                figures,
                traffic.transfers(),
                problem == null && figures.moved() > figures.bound() ? reasons() : List.of(),
                history.liars(),
                problem,
                lackingSince);
    }

    public static LedgerFigures figures(RepairTraffic traffic, Bound bound, Blob blob, ZoneLinks links) {
        long shardBytes = blob.geometry().shardBytes();
        Bound best = new Bound(bound.model(), bound.k(), bound.h(), blob.code().n() - bound.h(), 0);
        return new LedgerFigures(
                traffic.movedBytes(),
                bound.bytes(shardBytes),
                bound.k() * shardBytes,
                traffic.rebuiltBytes(),
                traffic.diskReadBytes(),
                traffic.forwardedBytes(),
                best.bytes(shardBytes),
                traffic.crossZoneBytes(links));
    }

    /** A small object is held to the bound of its bucket's code, since that is what its repair falls short of. */
    public static Bound boundOf(Blob blob, @Nullable Bucket bucket, @Nullable RepairPlan plan, int h) {
        CodeSpec code = blob.code();
        if (plan == null) {
            return new Bound(RepairModel.CENTRALIZED, code.k(), h, code.k(), 0);
        }
        if (blob.small()
                && plan.bound().t() == 0
                && bucket != null
                && bucket.code().k() == code.k()) {
            return new Bound(
                    RepairModel.CENTRALIZED, code.k(), h, Math.min(bucket.code().d(), code.n() - h), 0);
        }
        return plan.bound();
    }

    private List<String> reasons() {
        List<String> reasons = new ArrayList<>();
        ExcessReason ofPlan = plan == null ? null : plan.reason();
        if (blob.small()) {
            reasons.add("small object");
        }
        if (ofPlan != null) {
            reasons.add(ofPlan.name().toLowerCase(Locale.ROOT).replace('_', ' '));
        }
        if (salvaged) {
            reasons.add("damaged helpers");
        }
        if (history.traffic.attempts() > 1) {
            reasons.add("retry");
        }
        if (history.sawWrongBytes()) {
            reasons.add("wrong bytes");
        }
        if (history.isPlanTooLarge()) {
            reasons.add("node too small");
        } else if (plan != null && sentMoreThanTheirShares(plan)) {
            reasons.add("helper cannot combine");
        }
        return reasons;
    }

    /** A backend that cannot compute beside its disk has to send all that it reads. */
    private boolean sentMoreThanTheirShares(RepairPlan last) {
        long sent = history.traffic.transfers().stream()
                .filter(transfer -> transfer.attempt() == history.traffic.attempts()
                        && transfer.leg() == LedgerRow.TransferLeg.DOWNLOAD)
                .mapToLong(LedgerRow.Transfer::bytes)
                .sum();
        return sent
                > last.sentSubChunks()
                        * (blob.geometry().shardBytes() / blob.geometry().l());
    }
}
