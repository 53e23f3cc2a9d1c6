package dev.cutset.maintenance.recode;

import dev.cutset.coding.CodeSpec;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's running or last recode.
 *
 * @param code the one that the objects move to
 * @param totalObjects as many as the bucket held at the start
 * @param doneObjects those that have been rewritten, or were in that code already
 * @param totalBytes what it has to rewrite, as far as that is known
 * @param doneBytes what it has rewritten, with the part of the blob that it is at
 * @param waitingFor what holds the recode up, in a sentence or two; empty if nothing does
 */
public record RecodeProgress(
        boolean running,
        CodeSpec code,
        long totalObjects,
        long doneObjects,
        long rewrittenBytes,
        long totalBytes,
        long doneBytes,
        Instant started,
        @Nullable Instant finished,
        String waitingFor) {}
