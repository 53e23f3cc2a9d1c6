package dev.cutset.object.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The running or last pass over the buckets that have rules. This is a stored format.
 *
 * @param previousBegun null if the pass is over all those buckets; otherwise it takes only those whose rules were too new
 *     at that time
 * @param place null once it has ended
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
record LifecyclePass(
        Instant begun,
        @Nullable Instant previousBegun,
        @Nullable SweepPlace place) {
    LifecyclePass at(@Nullable SweepPlace next) {
        return new LifecyclePass(begun, previousBegun, next);
    }
}
