package dev.cutset.object.lifecycle;

import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.RuleFilter.FilterSpelling;
import java.util.Map;

/** Lifecycle rules of one action each. */
public final class Rules {
    public static final RuleFilter ALL = RuleFilter.ofPrefix("");

    private Rules() {}

    public static RuleFilter filter(String prefix, Map<String, String> tags, Long largerThan, Long smallerThan) {
        return new RuleFilter(FilterSpelling.AND, prefix, tags, largerThan, smallerThan);
    }

    public static LifecycleRule expire(RuleFilter filter, int days) {
        return current(filter, CurrentExpiry.afterDays(days));
    }

    public static LifecycleRule loneMarkers(RuleFilter filter) {
        return current(filter, new CurrentExpiry(null, null, true));
    }

    public static LifecycleRule current(RuleFilter filter, CurrentExpiry expiry) {
        return new LifecycleRule(idOf(filter, expiry), true, filter, expiry, null, null);
    }

    public static LifecycleRule noncurrent(RuleFilter filter, Integer days, Integer keep) {
        NoncurrentExpiry expiry = new NoncurrentExpiry(days, keep);
        return new LifecycleRule(idOf(filter, expiry), true, filter, null, expiry, null);
    }

    public static LifecycleRule abortUploads(String prefix, int days) {
        return new LifecycleRule("abort " + prefix, true, RuleFilter.ofPrefix(prefix), null, null, days);
    }

    public static LifecycleRule disabled(LifecycleRule rule) {
        return new LifecycleRule(
                "not " + rule.id(),
                false,
                rule.filter(),
                rule.current(),
                rule.noncurrent(),
                rule.abortUploadsAfterDays());
    }

    private static String idOf(RuleFilter filter, Record action) {
        return filter + " " + action;
    }
}
