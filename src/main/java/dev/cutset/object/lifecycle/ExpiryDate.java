package dev.cutset.object.lifecycle;

import java.time.Instant;

/** When something is due to go, and by which rule. */
public record ExpiryDate(Instant due, String ruleId) {
    boolean hasCome(Instant now) {
        return !due.isAfter(now);
    }
}
