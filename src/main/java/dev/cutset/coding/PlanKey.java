package dev.cutset.coding;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * All that another process needs, besides the code, to derive the same plan with {@link Code#plan}.
 *
 * @param lost the shards to rebuild, in ascending order
 * @param helpers the shards that send something, in ascending order
 * @param strategy how the plan is derived: one of the words below, or {@code checked-}t for a repair with t liars
 */
public record PlanKey(List<Integer> lost, List<Integer> helpers, RepairModel model, String strategy) {
    /** Download k whole shards. */
    public static final String DECODE = "decode";

    /** The family's own repair, for a loss and a number of helpers that it is built for. */
    public static final String DIRECT = "direct";

    /** Some lost shards first, which then help with the rest. */
    public static final String STEPWISE = "stepwise";

    static final String CHECKED = "checked-";

    private static final Pattern TEXT =
            Pattern.compile("(centralized|cooperative):([a-z0-9-]{1,16}):([0-9,]{1,1024}):([0-9,]{1,1024})");

    public PlanKey {
        lost = List.copyOf(lost);
        helpers = List.copyOf(helpers);
    }

    /**
     * Reads what {@link #toString} writes.
     *
     * @throws IllegalArgumentException on any other text
     */
    public static PlanKey parse(String text) {
        Matcher parts = TEXT.matcher(text);
        try {
            if (parts.matches()) {
                RepairModel model = RepairModel.valueOf(parts.group(1).toUpperCase(Locale.ROOT));
                return new PlanKey(
                        ShardIndexes.split(parts.group(3)), ShardIndexes.split(parts.group(4)), model, parts.group(2));
            }
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException("a plan key lists something that is not a shard index", e);
        }
        throw new IllegalArgumentException("not a plan key, which looks like centralized:direct:0:1,2,3,4,5");
    }

    @Override
    public String toString() {
        return String.join(
                ":",
                model.name().toLowerCase(Locale.ROOT),
                strategy,
                ShardIndexes.join(lost),
                ShardIndexes.join(helpers));
    }
}
