package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.RuleFilter;
import java.util.ArrayList;
import java.util.List;

/** A lifecycle rule in words. */
record RuleSentences(LifecycleRule rule, VersioningState versioning) {
    /** Which objects it is for. */
    public String scope() {
        RuleFilter filter = rule.filter();
        List<String> conditions = new ArrayList<>();
        if (!filter.keyPrefix().isEmpty()) {
            conditions.add("whose keys start with " + filter.keyPrefix());
        }
        filter.tags().forEach((key, value) -> conditions.add("tagged " + key + "=" + value));
        if (filter.largerThan() != null) {
            conditions.add("larger than " + DisplayFormat.bytes(filter.largerThan()));
        }
        if (filter.smallerThan() != null) {
            conditions.add("smaller than " + DisplayFormat.bytes(filter.smallerThan()));
        }
        return conditions.isEmpty() ? "all objects" : "objects " + DisplayFormat.list(conditions);
    }

    public List<String> effects() {
        List<String> effects = new ArrayList<>();
        if (rule.current() != null) {
            describe(rule.current(), effects);
        }
        if (rule.noncurrent() != null) {
            Integer days = rule.noncurrent().days();
            Integer keep = rule.noncurrent().keep();
            effects.add("Earlier versions are deleted for good"
                    + (days == null ? "" : " " + DisplayFormat.count(days, "day") + " after they were replaced")
                    + (keep == null ? "." : ", but for the newest " + keep + " of each key."));
        }
        if (rule.abortUploadsAfterDays() != null) {
            effects.add("Unfinished uploads are aborted after "
                    + DisplayFormat.count(rule.abortUploadsAfterDays(), "day") + ".");
        }
        return effects;
    }

    private void describe(CurrentExpiry expiry, List<String> effects) {
        String fate = switch (versioning) {
            case NEVER_ENABLED -> "Objects are deleted for good ";
            case ENABLED -> "Objects get a delete marker ";
            case SUSPENDED -> "Objects get a delete marker, which destroys one that was written without versioning, ";
        };
        if (expiry.days() != null) {
            effects.add(fate + DisplayFormat.count(expiry.days(), "day") + " after they were written.");
        } else if (expiry.date() != null) {
            effects.add(fate + "from " + DisplayFormat.moment(expiry.date()) + " on.");
        } else if (Boolean.TRUE.equals(expiry.loneMarkers())) {
            effects.add("Delete markers with no version behind them are removed.");
        }
    }
}
