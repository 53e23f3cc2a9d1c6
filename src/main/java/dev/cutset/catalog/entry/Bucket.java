package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A bucket.
 *
 * @param code the code for new writes; every blob keeps its own
 * @param model null to let each repair take the cheaper one
 * @param id tells it from an earlier bucket of the same name, and begins with the sequence number of the write that put it
 *     in this catalog; null if it was made under format 1
 * @param configuration the text of each {@link BucketSetting} that is set, by its name
 */
public record Bucket(
        String name,
        Instant created,
        CodeSpec code,
        @Nullable RepairModel model,
        @Nullable UUID id,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> configuration)
        implements Entry {
    public Bucket {
        // An older entry has none.
        configuration = Map.copyOf(Objects.requireNonNullElse(configuration, Map.of()));
    }

    public Bucket(String name, Instant created, CodeSpec code, @Nullable RepairModel model, @Nullable UUID id) {
        this(name, created, code, model, id, Map.of());
    }

    /** Under format 1, or where recovery has had to make the bucket up. */
    public Bucket(String name, Instant created, CodeSpec code, @Nullable RepairModel model) {
        this(name, created, code, model, null);
    }

    public static UUID idAt(long sequence, UUID random) {
        return new UUID(sequence, random.getLeastSignificantBits());
    }

    /** Of the write that put it in this catalog; 0 if that is not known. */
    public long sequence() {
        return id == null ? 0 : id.getMostSignificantBits();
    }

    /** As a merge puts it in this catalog. */
    public Bucket committedAt(long sequence) {
        return new Bucket(name, created, code, model, id == null ? null : idAt(sequence, id), configuration);
    }

    public Bucket withCode(CodeSpec newCode, @Nullable RepairModel newModel) {
        return new Bucket(name, created, newCode, newModel, id, configuration);
    }

    public <T> Optional<T> get(BucketSetting<T> setting) {
        return Optional.ofNullable(configuration.get(setting.name())).map(setting::read);
    }

    /** A null value removes the setting. */
    public <T> Bucket with(BucketSetting<T> setting, @Nullable T value) {
        return withText(setting.name(), value == null ? null : setting.write(value));
    }

    public Bucket withText(String setting, @Nullable String text) {
        Map<String, String> changed = new HashMap<>(configuration);
        changed.compute(setting, (_, _) -> text);
        return new Bucket(name, created, code, model, id, changed);
    }

    /** Whether it is the same bucket, whatever has been set on it since. */
    public boolean isSameAs(Bucket other) {
        return name.equals(other.name)
                && created.equals(other.created)
                && Objects.equals(committedAt(0).id, other.committedAt(0).id);
    }

    @Override
    public String entryId() {
        return name;
    }
}
