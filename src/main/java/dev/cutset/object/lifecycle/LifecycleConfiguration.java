package dev.cutset.object.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.catalog.entry.BucketSetting;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's lifecycle rules, as they are stored.
 *
 * @param changed when they were set
 * @param transitionMinimum Amazon's option for transitions. It has no effect without them, but Terraform waits until it
 *     reads back what it sent.
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record LifecycleConfiguration(
        List<LifecycleRule> rules,
        Instant changed,
        @Nullable String transitionMinimum) {
    public static final BucketSetting<LifecycleConfiguration> SETTING =
            BucketSetting.of("lifecycle", LifecycleConfiguration.class);

    public LifecycleConfiguration {
        rules = List.copyOf(rules);
    }
}
