package dev.cutset.cli.client;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;

/** The fields of a JSON object that is to be sent. The admin API takes an absent field for null. */
public final class JsonFields {
    private final Map<String, Object> byName = new LinkedHashMap<>();

    /** Takes text, a number, a truth value, or a list or map of such. */
    public JsonFields set(String name, @Nullable Object value) {
        if (value != null) {
            byName.put(name, value);
        }
        return this;
    }

    /** An empty word stands for an empty list, which a command line has no other way to say. */
    public JsonFields setNames(String name, @Nullable List<String> names) {
        return set(
                name,
                names == null
                        ? null
                        : names.stream().filter(word -> !word.isEmpty()).toList());
    }

    /** Refuses whatever is not an object: an empty file must not pass for no policy. */
    public JsonFields setDocument(String name, byte[] json) {
        try {
            if (JsonText.parse(json) instanceof Map<?, ?> document) {
                return set(name, document);
            }
        } catch (JacksonException e) {
            throw new CommandException(ExitStatus.USAGE, "The " + name + " is not JSON: " + e.getOriginalMessage());
        }
        throw new CommandException(ExitStatus.USAGE, "The " + name + " is not a JSON object.");
    }

    Map<String, Object> byName() {
        return byName;
    }
}
