package dev.cutset.catalog.entry;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import java.time.Instant;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A bucket.
 *
 * @param code the code for new writes; every blob keeps its own
 * @param model null to let each repair take the cheaper one
 * @param id tells it from an earlier bucket of the same name; null if it was made under format 1
 */
public record Bucket(
        String name,
        Instant created,
        CodeSpec code,
        @Nullable RepairModel model,
        @Nullable UUID id) implements Entry {
    /** Under format 1, or where recovery has had to make the bucket up. */
    public Bucket(String name, Instant created, CodeSpec code, @Nullable RepairModel model) {
        this(name, created, code, model, null);
    }

    /** Whether it is the same bucket, whatever has been set on it since. */
    public boolean isSameAs(Bucket other) {
        return name.equals(other.name) && created.equals(other.created) && Objects.equals(id, other.id);
    }

    @Override
    public String entryId() {
        return name;
    }
}
