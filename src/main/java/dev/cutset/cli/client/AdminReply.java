package dev.cutset.cli.client;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A gateway's JSON answer, or a part of one. A field that is absent is an error, and is never taken for zero or false. */
public final class AdminReply {
    private final @Nullable Object value;

    AdminReply(@Nullable Object value) {
        this.value = value;
    }

    /** For a command's own answer, which no route gives. */
    public static AdminReply of(JsonFields fields) {
        return new AdminReply(fields.byName());
    }

    public static AdminReply listOf(List<AdminReply> items) {
        List<@Nullable Object> values = new ArrayList<>();
        items.forEach(item -> values.add(item.value));
        return new AdminReply(values);
    }

    /** Whether the field is there, and not null. */
    public boolean has(String name) {
        return value instanceof Map<?, ?> fields && fields.get(name) != null;
    }

    public AdminReply part(String name) {
        if (value instanceof Map<?, ?> fields && fields.containsKey(name)) {
            return new AdminReply(fields.get(name));
        }
        throw misfit("the field " + name);
    }

    public List<AdminReply> items() {
        if (value instanceof List<?> items) {
            return items.stream().map(AdminReply::new).toList();
        }
        throw misfit("a list");
    }

    public List<AdminReply> items(String name) {
        return part(name).items();
    }

    /** Empty for null, and with commas for a list. */
    public String text() {
        return switch (value) {
            case null -> "";
            case List<?> _ -> items().stream().map(AdminReply::text).collect(Collectors.joining(", "));
            default -> value.toString();
        };
    }

    public String text(String name) {
        return part(name).text();
    }

    public long whole(String name) {
        return part(name).number().longValue();
    }

    public double decimal(String name) {
        return part(name).number().doubleValue();
    }

    public Number number() {
        if (value instanceof Number number) {
            return number;
        }
        throw misfit("a number");
    }

    public boolean is(String name) {
        if (part(name).value instanceof Boolean truth) {
            return truth;
        }
        throw misfit("true or false for " + name);
    }

    /** On one line. An answer without a body is an empty object. */
    public String json() {
        return value == null ? "{}" : JsonText.write(value);
    }

    public String indentedJson() {
        return JsonText.indented(value);
    }

    private static CommandException misfit(String wanted) {
        return new CommandException(
                ExitStatus.CANNOT_ASK, "The answer lacks " + wanted + ". Use the tool of the gateway's own release.");
    }
}
