package dev.cutset.object.lifecycle;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.EntryTable;
import dev.cutset.object.StoredTags;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Says when a bucket's rules make something due. Each rule is judged whole and by itself, and the earliest date wins, so
 * one rule's filter or number to keep never mixes with another's days. It knows nothing of locks.
 */
record ExpirySchedule(List<LifecycleRule> rules, LifecycleSettings settings) {
    static ExpirySchedule of(Bucket bucket, LifecycleSettings settings) {
        return new ExpirySchedule(
                bucket.get(LifecycleConfiguration.SETTING)
                        .map(LifecycleConfiguration::rules)
                        .orElse(List.of()),
                settings);
    }

    /** The first key from this one on that such a rule could match; empty if there is none. */
    Optional<String> firstKeyFrom(String key, Predicate<LifecycleRule> relevant) {
        Comparator<String> byBytes = Comparator.comparing(EntryTable::utf8, Arrays::compareUnsigned);
        return rules.stream()
                .filter(rule -> rule.enabled() && relevant.test(rule))
                .map(rule -> rule.filter().keyPrefix())
                .map(prefix -> key.startsWith(prefix) ? key : prefix)
                .filter(first -> byBytes.compare(first, key) >= 0)
                .min(byBytes);
    }

    /** The newest version of its key, which is no delete marker. */
    Optional<ExpiryDate> ofCurrent(StoredObject object) {
        Map<String, String> tags = StoredTags.in(object.metadata());
        return earliest(rule -> rule.current() != null && rule.filter().matches(object, tags)
                ? byDaysOrDate(rule.current(), object.modified())
                : null);
    }

    /** A delete marker that is the only version of its key. */
    Optional<ExpiryDate> ofLoneMarker(StoredObject marker) {
        return earliest(rule -> {
            CurrentExpiry expiry = rule.current();
            if (expiry == null || !rule.filter().matchesBareKey(marker.key())) {
                return null;
            }
            return Boolean.TRUE.equals(expiry.loneMarkers()) ? Instant.EPOCH : byDaysOrDate(expiry, marker.modified());
        });
    }

    /**
     * @param replaced when the next newer version was written
     * @param newerNoncurrent how many versions lie between this one and the newest
     */
    Optional<ExpiryDate> ofNoncurrent(StoredObject version, Instant replaced, int newerNoncurrent) {
        Map<String, String> tags = StoredTags.in(version.metadata());
        return earliest(rule -> {
            NoncurrentExpiry expiry = rule.noncurrent();
            if (expiry == null || (expiry.keep() != null && newerNoncurrent < expiry.keep())) {
                return null;
            }
            boolean matches = version.isMarker()
                    ? rule.filter().matchesBareKey(version.key())
                    : rule.filter().matches(version, tags);
            if (!matches) {
                return null;
            }
            return expiry.days() == null ? Instant.EPOCH : settings.daysAfter(replaced, expiry.days());
        });
    }

    Optional<ExpiryDate> ofUpload(Upload upload) {
        return earliest(
                rule -> rule.abortUploadsAfterDays() != null && rule.filter().matchesBareKey(upload.key())
                        ? settings.daysAfter(upload.initiated(), rule.abortUploadsAfterDays())
                        : null);
    }

    private @Nullable Instant byDaysOrDate(CurrentExpiry expiry, Instant written) {
        return expiry.days() == null ? expiry.date() : settings.daysAfter(written, expiry.days());
    }

    private Optional<ExpiryDate> earliest(Function<LifecycleRule, @Nullable Instant> dueUnder) {
        ExpiryDate first = null;
        for (LifecycleRule rule : rules) {
            Instant due = rule.enabled() ? dueUnder.apply(rule) : null;
            if (due != null && (first == null || due.isBefore(first.due()))) {
                first = new ExpiryDate(due, rule.id());
            }
        }
        return Optional.ofNullable(first);
    }
}
