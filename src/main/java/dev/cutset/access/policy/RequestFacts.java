package dev.cutset.access.policy;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What conditions and variables can ask of a request. A fact is worked out only when a policy asks for it. */
public interface RequestFacts {
    RequestFacts NONE = _ -> List.of();

    /**
     * Empty if the request has no such key.
     *
     * @param key as {@link ConditionKeys#canonical} spells it
     */
    List<String> values(String key);

    /**
     * Whether an earlier request has answered for this key, as the start of an upload has for its parts. A condition on it
     * then neither withholds an allow nor brings on a deny.
     */
    default boolean isSettled(String key) {
        return false;
    }

    /**
     * Fixed facts, by keys in any case.
     *
     * @throws InvalidPolicyException if a key is not one that conditions support
     */
    static RequestFacts of(Map<String, List<String>> facts) {
        Map<String, List<String>> canonical = new HashMap<>();
        facts.forEach((key, values) -> canonical.put(ConditionKeys.canonical(key), List.copyOf(values)));
        return key -> canonical.getOrDefault(key, List.of());
    }
}
