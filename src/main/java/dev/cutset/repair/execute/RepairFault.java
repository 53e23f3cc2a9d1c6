package dev.cutset.repair.execute;

import dev.cutset.backend.PlanTooLargeException;
import dev.cutset.shard.DamagedShardException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Why an attempt failed, in terms that tell the next plan what to avoid. */
public final class RepairFault extends IOException {
    public enum FaultKind {
        HELPER_AWAY,
        HELPER_DAMAGED,
        NEWCOMER_FAILED,
        /** A rebuilt shard differs from what was written, so some helper sent wrong bytes. */
        WRONG_RESULT,
        /** A node lacks the memory for any plan of this code. Its shards can still be read whole. */
        PLAN_TOO_LARGE,
        /** No backend is to blame. The executor will decline the same order next time. */
        WRONG_PLACE
    }

    private static final int NO_SHARD = -1;

    private final FaultKind kind;
    private final int shard;

    public RepairFault(FaultKind kind, int shard, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.kind = kind;
        this.shard = shard;
    }

    public static RepairFault ofHelper(int shard, String backend, IOException cause) {
        FaultKind kind = switch (cause) {
            case DamagedShardException _ -> FaultKind.HELPER_DAMAGED;
            case PlanTooLargeException _ -> FaultKind.PLAN_TOO_LARGE;
            default -> FaultKind.HELPER_AWAY;
        };
        return new RepairFault(kind, shard, "helper " + backend + ": " + cause.getMessage(), cause);
    }

    public static RepairFault ofNewcomer(int shard, String backend, IOException cause) {
        return new RepairFault(
                FaultKind.NEWCOMER_FAILED, shard, "newcomer " + backend + ": " + cause.getMessage(), cause);
    }

    public static RepairFault ofPlace(String problem) {
        return new RepairFault(FaultKind.WRONG_PLACE, NO_SHARD, problem, null);
    }

    public FaultKind kind() {
        return kind;
    }

    /** The index of the helper's or newcomer's shard. */
    public int shard() {
        return shard;
    }
}
