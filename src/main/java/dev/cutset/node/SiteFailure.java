package dev.cutset.node;

import dev.cutset.backend.PlanTooLargeException;
import dev.cutset.backend.node.NoAnswerException;
import dev.cutset.backend.node.wire.RemoteFailure;
import dev.cutset.repair.remote.RepairOperations.SiteFault;
import dev.cutset.repair.remote.RepairOperations.SiteFaultCause;
import dev.cutset.shard.DamagedShardException;
import java.io.IOException;

/** Ends a site, and says whom it blames. */
final class SiteFailure extends IOException {
    private final transient SiteFault fault;

    SiteFailure(SiteFaultCause cause, int shard, String message) {
        super(message);
        this.fault = new SiteFault(cause, shard, message);
    }

    static SiteFailure ofHelper(int shard, Throwable failure) {
        SiteFaultCause cause = switch (failure) {
            case DamagedShardException _ -> SiteFaultCause.HELPER_DAMAGED;
            case PlanTooLargeException _ -> SiteFaultCause.PLAN_TOO_LARGE;
            default -> SiteFaultCause.HELPER_FAILED;
        };
        return of(cause, shard, failure);
    }

    static SiteFailure of(SiteFaultCause cause, int shard, Throwable failure) {
        return new SiteFailure(
                failure instanceof NoAnswerException ? SiteFaultCause.NO_ANSWER : cause,
                shard,
                RemoteFailure.of(failure).message());
    }

    SiteFault fault() {
        return fault;
    }
}
