package dev.cutset.object.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One rule of a bucket. Its components and theirs are a stored format.
 *
 * @param abortUploadsAfterDays counted from the start of an unfinished upload
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record LifecycleRule(
        String id,
        boolean enabled,
        RuleFilter filter,
        @Nullable CurrentExpiry current,
        @Nullable NoncurrentExpiry noncurrent,
        @Nullable Integer abortUploadsAfterDays) {

    /**
     * What becomes of a key's newest version. Exactly one component is set.
     *
     * @param days counted from the version's write
     * @param loneMarkers whether a delete marker with no version behind it goes at once. Under days or a date, it goes
     *     when an object in its place would.
     */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record CurrentExpiry(
            @Nullable Integer days,
            @Nullable Instant date,
            @Nullable Boolean loneMarkers) {
        public static CurrentExpiry afterDays(int days) {
            return new CurrentExpiry(days, null, null);
        }
    }

    /**
     * What becomes of a key's other versions. One goes when both components allow it.
     *
     * @param days counted from the write of the next newer version
     * @param keep so many of the newest stay, whatever their age
     */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record NoncurrentExpiry(
            @Nullable Integer days, @Nullable Integer keep) {
        public static final int MAX_KEPT = 100;
    }
}
