package dev.cutset.object.lifecycle;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.Buckets;
import dev.cutset.object.lifecycle.InvalidRuleException.RuleFault;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Sets buckets' lifecycle rules, and tells clients what those have in store. The dates are always in calendar days, so
 * that a trial with shorter ones shows the dates that its rules will give in earnest.
 */
@Component
public record Lifecycles(Catalog catalog, Buckets buckets, Clock clock) {
    /** The rules are part of their bucket's entry, which requests read. */
    private static final int MAX_STORED_CHARS = 1 << 20;

    public Optional<LifecycleConfiguration> of(String bucket) {
        return buckets.require(bucket).get(LifecycleConfiguration.SETTING);
    }

    /** Replaces all of a bucket's rules, or throws an {@link InvalidRuleException} and changes nothing. */
    public void set(String bucket, List<LifecycleRule> rules, @Nullable String transitionMinimum) {
        buckets.set(bucket, LifecycleConfiguration.SETTING, checked(rules, transitionMinimum));
    }

    /** Changes the rules as they are at that moment, so that nobody else's change is lost. It may leave none. */
    public void change(String bucket, UnaryOperator<List<LifecycleRule>> change) {
        buckets.change(bucket, before -> {
            Optional<LifecycleConfiguration> old = before.get(LifecycleConfiguration.SETTING);
            List<LifecycleRule> rules =
                    change.apply(old.map(LifecycleConfiguration::rules).orElse(List.of()));
            String transitionMinimum =
                    old.map(LifecycleConfiguration::transitionMinimum).orElse(null);
            return before.with(
                    LifecycleConfiguration.SETTING, rules.isEmpty() ? null : checked(rules, transitionMinimum));
        });
    }

    private LifecycleConfiguration checked(List<LifecycleRule> rules, @Nullable String transitionMinimum) {
        RuleChecks.check(rules);
        if (EntryJson.write(rules).length() > MAX_STORED_CHARS) {
            throw new InvalidRuleException(
                    RuleFault.BAD_COMBINATION, "The rules' IDs, prefixes and tags come to more than 1 MiB together.");
        }
        return new LifecycleConfiguration(rules, clock.instant(), transitionMinimum);
    }

    public void remove(String bucket) {
        buckets.set(bucket, LifecycleConfiguration.SETTING, null);
    }

    /** For the newest version of a key. */
    public Optional<ExpiryDate> expiryOf(StoredObject current) {
        return scheduleOf(current.bucket()).flatMap(schedule -> schedule.ofCurrent(current));
    }

    public boolean isCurrent(StoredObject version) {
        return catalog.objects()
                .find(version.bucket(), version.key())
                .filter(current -> current.id().equals(version.id()))
                .isPresent();
    }

    public Optional<ExpiryDate> abortOf(Upload upload) {
        return scheduleOf(upload.bucket()).flatMap(schedule -> schedule.ofUpload(upload));
    }

    private Optional<ExpirySchedule> scheduleOf(String bucket) {
        return buckets.find(bucket)
                .map(found -> ExpirySchedule.of(found, LifecycleSettings.CALENDAR))
                .filter(schedule -> !schedule.rules().isEmpty());
    }
}
