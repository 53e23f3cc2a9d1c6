package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A row of the ledger: the repair of one blob, with all its attempts.
 *
 * @param incident what made it necessary, in words; repairs with the same cause share it
 * @param shardBytes L
 * @param bound the numbers behind the bound, from the last attempt's plan
 * @param reasons why more moved than the bound of the bucket's code allows; empty at the bound
 * @param liars backends that sent wrong bytes under valid checksums
 * @param problem why it did not succeed; null if it did
 * @param lackingSince when the blob first lacked a shard; null if that is not known, as with rot
 */
public record LedgerRow(
        long id,
        String incident,
        UUID blob,
        String bucket,
        String key,
        int part,
        CodeSpec code,
        long shardBytes,
        List<Newcomer> newcomers,
        BoundTerms bound,
        Instant started,
        Instant finished,
        int attempts,
        LedgerFigures figures,
        List<Transfer> transfers,
        List<String> reasons,
        List<String> liars,
        @Nullable String problem,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Instant lackingSince)
        implements Entry {
    /** The {@code problem} of a repair that was no longer needed. That is no failure. */
    public static final String OVERTAKEN = "the blob was deleted or changed meanwhile";

    /** The backend that a lost shard was rebuilt onto. */
    public record Newcomer(int shard, String backend) {}

    /**
     * The bound's numbers.
     *
     * @param t how many helpers were allowed to lie
     * @param plan the key of the plan, from which follows what each helper read; empty for a stripe-by-stripe decode
     */
    public record BoundTerms(RepairModel model, int h, int d, int t, String plan) {}

    /**
     * Bytes that went from one place to another in one attempt.
     *
     * @param shard the sender's shard, or the one forwarded
     * @param site the site of the plan that received them
     * @param from a backend's name, or {@link #GATEWAY}; likewise {@code to}
     */
    public record Transfer(
            int attempt, TransferLeg leg, int shard, int site, String from, String to, long bytes, long diskReadBytes) {
        /** Has a space, so that no backend can have this name. */
        public static final String GATEWAY = "the gateway";
    }

    public enum TransferLeg {
        DOWNLOAD,
        EXCHANGE,
        FORWARD
    }

    public LedgerRow {
        newcomers = List.copyOf(newcomers);
        transfers = List.copyOf(transfers);
        reasons = List.copyOf(reasons);
        liars = List.copyOf(liars);
    }

    public boolean failed() {
        return problem != null && !problem.equals(OVERTAKEN);
    }

    @Override
    public String entryId() {
        return Long.toString(id);
    }
}
