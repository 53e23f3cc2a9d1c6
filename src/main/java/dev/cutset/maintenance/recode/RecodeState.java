package dev.cutset.maintenance.recode;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.coding.CodeSpec;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A recode as the catalog keeps it. It goes over the keys until a pass finds nothing to do, since a write that began
 * under the old code may land behind it.
 *
 * @param bucketCreated tells the bucket from a later one of the same name
 * @param totalBytes what was in other codes at the start; 0 if release 1 began it
 * @param partialBytes of the blob that is being rewritten
 */
record RecodeState(
        Instant bucketCreated,
        CodeSpec code,
        Instant started,
        @Nullable Instant finished,
        long totalObjects,
        long doneObjects,
        long rewrittenBytes,
        long totalBytes,
        long partialBytes,
        KeyPass pass,
        String problem) {

    /**
     * One pass over the versions of all keys.
     *
     * @param afterSerial of the last version of {@code afterKey} that it has passed
     * @param objects how many it has found or left in the new code
     * @param unreadable how many it had to pass over
     */
    record KeyPass(String afterKey, long afterSerial, long objects, boolean rewrote, long unreadable) {
        static final KeyPass NEW = new KeyPass("", 0, 0, false, 0);
    }

    static RecodeState begun(Bucket bucket, long objects, long bytes, Instant now) {
        return new RecodeState(bucket.created(), bucket.code(), now, null, objects, 0, 0, bytes, 0, KeyPass.NEW, "");
    }

    RecodeState partway(long bytes) {
        return new RecodeState(
                bucketCreated,
                code,
                started,
                finished,
                totalObjects,
                doneObjects,
                rewrittenBytes,
                totalBytes,
                bytes,
                pass,
                problem);
    }

    RecodeState rewrote(long bytes) {
        return with(
                new KeyPass(pass.afterKey, pass.afterSerial, pass.objects, true, pass.unreadable),
                bytes,
                pass.unreadable == 0 ? "" : problem);
    }

    RecodeState passed(StoredObject version) {
        long objects = pass.objects + (version.isMarker() ? 0 : 1);
        return with(new KeyPass(version.key(), version.serial(), objects, pass.rewrote, pass.unreadable), 0, problem);
    }

    RecodeState passedOver(StoredObject version, String why) {
        return with(
                new KeyPass(version.key(), version.serial(), pass.objects, pass.rewrote, pass.unreadable + 1), 0, why);
    }

    RecodeState waiting(String why) {
        return with(pass, 0, why);
    }

    RecodeState atEndOfPass(Instant now) {
        if (pass.rewrote || pass.unreadable > 0) {
            return with(KeyPass.NEW, 0, pass.unreadable == 0 ? "" : problem);
        }
        return new RecodeState(
                bucketCreated,
                code,
                started,
                now,
                pass.objects,
                pass.objects,
                rewrittenBytes,
                rewrittenBytes,
                0,
                KeyPass.NEW,
                "");
    }

    private RecodeState with(KeyPass next, long moreBytes, String newProblem) {
        long done = Math.max(doneObjects, next.objects);
        return new RecodeState(
                bucketCreated,
                code,
                started,
                finished,
                Math.max(totalObjects, done),
                done,
                rewrittenBytes + moreBytes,
                totalBytes,
                0,
                next,
                newProblem);
    }
}
