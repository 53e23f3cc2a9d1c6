package dev.cutset.catalog.entry;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A bucket.
 *
 * @param code the code for new writes; every blob keeps its own
 * @param model null to let each repair take the cheaper one
 */
public record Bucket(
        String name,
        Instant created,
        CodeSpec code,
        @Nullable RepairModel model) implements Entry {
    @Override
    public String entryId() {
        return name;
    }
}
