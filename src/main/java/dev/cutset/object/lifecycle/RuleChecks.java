package dev.cutset.object.lifecycle;

import static dev.cutset.object.lifecycle.InvalidRuleException.RuleFault.BAD_COMBINATION;
import static dev.cutset.object.lifecycle.InvalidRuleException.RuleFault.BAD_VALUE;
import static dev.cutset.object.lifecycle.InvalidRuleException.RuleFault.MALFORMED;

import dev.cutset.object.lifecycle.InvalidRuleException.RuleFault;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.RuleFilter.FilterSpelling;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Amazon's limits on lifecycle rules. They are checked when rules are set, and not when stored ones are read. */
public record RuleChecks(LifecycleRule rule) {
    private static final int MAX_RULES = 1000;
    private static final int MAX_ID_CHARS = 255;
    private static final int MAX_PREFIX_BYTES = 1024;
    private static final Instant LAST_DATE = Instant.parse("9999-12-31T00:00:00Z");

    public static void check(List<LifecycleRule> rules) {
        if (rules.isEmpty() || rules.size() > MAX_RULES) {
            throw new InvalidRuleException(
                    MALFORMED, "A lifecycle has 1 to " + MAX_RULES + " rules, but this one has " + rules.size() + ".");
        }
        Set<String> ids = new HashSet<>();
        for (LifecycleRule rule : rules) {
            if (rule.id().isEmpty() || rule.id().length() > MAX_ID_CHARS) {
                throw new InvalidRuleException(BAD_VALUE, "A rule's ID has 1 to " + MAX_ID_CHARS + " characters.");
            }
            RuleChecks checks = new RuleChecks(rule);
            checks.require(ids.add(rule.id()), BAD_VALUE, "another rule has the same ID");
            checks.checkFilter(rule.filter());
            checks.checkActions();
        }
    }

    private void checkFilter(RuleFilter filter) {
        require(
                filter.keyPrefix().getBytes(StandardCharsets.UTF_8).length <= MAX_PREFIX_BYTES,
                BAD_COMBINATION,
                "its Prefix is longer than any key, which has at most " + MAX_PREFIX_BYTES + " bytes");
        Long above = filter.largerThan();
        Long below = filter.smallerThan();
        require(above == null || above >= 0, BAD_VALUE, "ObjectSizeGreaterThan must not be negative");
        require(below == null || below > 0, BAD_VALUE, "ObjectSizeLessThan must be at least 1");
        require(
                above == null || below == null || above < below,
                BAD_COMBINATION,
                "ObjectSizeGreaterThan must be less than ObjectSizeLessThan");
    }

    private void checkActions() {
        require(
                rule.current() != null || rule.noncurrent() != null || rule.abortUploadsAfterDays() != null,
                BAD_COMBINATION,
                "it needs Expiration, NoncurrentVersionExpiration or AbortIncompleteMultipartUpload");
        if (rule.current() != null) {
            checkCurrent(rule.current());
        }
        if (rule.noncurrent() != null) {
            checkNoncurrent(rule.noncurrent());
        }
        if (rule.abortUploadsAfterDays() != null) {
            requirePositive(rule.abortUploadsAfterDays(), "DaysAfterInitiation");
            requireOnlyPrefix("AbortIncompleteMultipartUpload");
        }
    }

    private void checkCurrent(CurrentExpiry expiry) {
        Instant date = expiry.date();
        long given = Stream.of(expiry.days(), date, expiry.loneMarkers())
                .filter(Objects::nonNull)
                .count();
        require(given == 1, MALFORMED, "Expiration needs exactly one of Days, Date and ExpiredObjectDeleteMarker");
        requirePositive(expiry.days(), "Days");
        if (date != null) {
            require(date.truncatedTo(ChronoUnit.DAYS).equals(date), BAD_VALUE, "Date must be at midnight UTC");
            // Go's zero time is in the year 1, and would expire everything.
            require(
                    !date.isBefore(Instant.EPOCH) && !date.isAfter(LAST_DATE),
                    BAD_VALUE,
                    "Date must lie in the years 1970 to 9999");
        }
        if (Boolean.TRUE.equals(expiry.loneMarkers())) {
            requireOnlyPrefix("ExpiredObjectDeleteMarker");
        }
    }

    private void checkNoncurrent(NoncurrentExpiry expiry) {
        Integer keep = expiry.keep();
        require(
                expiry.days() != null || keep != null,
                MALFORMED,
                "NoncurrentVersionExpiration needs NoncurrentDays or NewerNoncurrentVersions");
        requirePositive(expiry.days(), "NoncurrentDays");
        if (keep != null) {
            require(
                    keep >= 1 && keep <= NoncurrentExpiry.MAX_KEPT,
                    BAD_VALUE,
                    "NewerNoncurrentVersions must be from 1 to " + NoncurrentExpiry.MAX_KEPT);
            require(
                    rule.filter().spelling() != FilterSpelling.BARE_PREFIX,
                    BAD_COMBINATION,
                    "NewerNoncurrentVersions needs a Filter in place of the rule's Prefix");
        }
    }

    private void requirePositive(@Nullable Integer days, String name) {
        require(days == null || days > 0, BAD_VALUE, name + " must be at least 1");
    }

    private void requireOnlyPrefix(String action) {
        require(
                rule.filter().tags().isEmpty() && !rule.filter().boundsSize(),
                BAD_COMBINATION,
                action + " cannot have a filter by tag or size");
    }

    private void require(boolean holds, RuleFault fault, String otherwise) {
        if (!holds) {
            throw new InvalidRuleException(fault, "The rule \"" + rule.id() + "\" is refused: " + otherwise + ".");
        }
    }
}
