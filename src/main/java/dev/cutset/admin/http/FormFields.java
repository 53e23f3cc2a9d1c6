package dev.cutset.admin.http;

import dev.cutset.coding.Promise;
import dev.cutset.coding.RepairModel;
import dev.cutset.object.planning.CodeField;
import dev.cutset.object.planning.CodeRequest;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a form or a query, as they were typed. A blank field is one that was left out, and a field that cannot
 * be read throws a {@link BadInputException} that names it.
 *
 * @param labels what a page calls its fields; any other goes by its name
 */
public record FormFields(Map<String, String> fields, Map<String, String> labels) {
    private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,19}(?:\\.\\d{1,9})?)\\h*(?:([kmgt])i?)?b?(?:/s)?");

    public FormFields(Map<String, String> fields) {
        this(fields, Map.of());
    }

    /** The planner's fields as a page has them. */
    public static FormFields ofPlanner(Map<String, String> fields) {
        return new FormFields(
                fields,
                Stream.of(CodeField.values()).collect(Collectors.toMap(CodeField::parameter, CodeField::label)));
    }

    /** The planner's fields, filled in so that {@link #codeRequest} gives this request. */
    public static FormFields ofPlanner(CodeRequest request) {
        Map<String, String> fields = new LinkedHashMap<>();
        for (CodeField field : CodeField.values()) {
            fields.put(field.parameter(), field.textIn(request));
        }
        return ofPlanner(fields);
    }

    public String text(String name) {
        return fields.getOrDefault(name, "").strip();
    }

    public boolean hasAny(List<String> names) {
        return names.stream().anyMatch(name -> !text(name).isEmpty());
    }

    public @Nullable Integer wholeNumber(String name) {
        return read(name, "a whole number of at most 9 digits", Integer::valueOf);
    }

    /** As in the settings, 1MB and 1MiB are both 1,048,576 bytes. */
    public @Nullable Long size(String name) {
        return read(name, "a size such as 512KB or 1.5GB", FormFields::parseSize);
    }

    public CodeRequest codeRequest() {
        return new CodeRequest(
                read("family", "a family", text -> text),
                wholeNumber("n"),
                wholeNumber("k"),
                wholeNumber("d"),
                wholeNumber("h"),
                read("also", "pairs of h and d, such as 1:4, 2:4", text -> listOf(text, FormFields::parsePromise)),
                wholeNumber("fold"),
                read("only", "shard numbers, such as 0, 1", text -> listOf(text, Integer::valueOf)),
                model(),
                wholeNumber("failures"),
                read("maxOverhead", "a number such as 1.5, or " + CodeField.LEAST, FormFields::parseOverhead),
                size("objectBytes"));
    }

    public @Nullable RepairModel model() {
        return read("model", "centralized or cooperative", text -> RepairModel.valueOf(text.toUpperCase(Locale.ROOT)));
    }

    private <T> @Nullable T read(String name, String expected, Function<String, T> parser) {
        String text = text(name);
        try {
            return text.isEmpty() ? null : parser.apply(text);
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw new BadInputException(
                    labels.getOrDefault(name, name) + " must be " + expected + ", but is \"" + text + "\".");
        }
    }

    private static <T> List<T> listOf(String text, Function<String, T> parser) {
        return Stream.of(text.split("[,\\s]+")).map(parser).toList();
    }

    private static double parseOverhead(String text) {
        return text.equalsIgnoreCase(CodeField.LEAST) ? CodeRequest.LEAST_OVERHEAD : new BigDecimal(text).doubleValue();
    }

    private static Promise parsePromise(String text) {
        String[] halves = text.split(":", -1);
        if (halves.length != 2) {
            throw new IllegalArgumentException(text);
        }
        return new Promise(Integer.parseInt(halves[0]), Integer.parseInt(halves[1]));
    }

    private static long parseSize(String text) {
        Matcher size = SIZE.matcher(text);
        if (!size.matches()) {
            throw new IllegalArgumentException(text);
        }
        int power = size.group(2) == null ? 0 : 1 + "kmgt".indexOf(size.group(2).toLowerCase(Locale.ROOT));
        return new BigDecimal(size.group(1))
                .multiply(BigDecimal.valueOf(1L << (10 * power)))
                .toBigInteger()
                .longValueExact();
    }
}
