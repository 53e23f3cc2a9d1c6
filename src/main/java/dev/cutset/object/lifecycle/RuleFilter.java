package dev.cutset.object.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.catalog.entry.StoredObject;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Which objects a rule is for: those that meet all of its conditions.
 *
 * @param spelling how it was written, since tools such as Terraform compare what they read back with what they sent
 * @param largerThan in bytes; neither bound includes the size that it names
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RuleFilter(
        FilterSpelling spelling,
        @Nullable String prefix,
        Map<String, String> tags,
        @Nullable Long largerThan,
        @Nullable Long smallerThan) {
    public enum FilterSpelling {
        /** Amazon's older form: a prefix in the rule itself. */
        BARE_PREFIX,
        /** A filter of at most one condition. */
        SINGLE,
        AND
    }

    public RuleFilter {
        tags = Collections.unmodifiableMap(new TreeMap<>(tags));
    }

    public static RuleFilter ofPrefix(String prefix) {
        return new RuleFilter(FilterSpelling.SINGLE, prefix, Map.of(), null, null);
    }

    /** Empty if the filter has none. */
    public String keyPrefix() {
        return prefix == null ? "" : prefix;
    }

    boolean boundsSize() {
        return largerThan != null || smallerThan != null;
    }

    boolean matches(StoredObject object, Map<String, String> itsTags) {
        return object.key().startsWith(keyPrefix())
                && (largerThan == null || object.size() > largerThan)
                && (smallerThan == null || object.size() < smallerThan)
                && itsTags.entrySet().containsAll(tags.entrySet());
    }

    /** For a delete marker or an unfinished upload, which has no tags, and no size to compare. */
    boolean matchesBareKey(String key) {
        return tags.isEmpty() && key.startsWith(keyPrefix());
    }
}
