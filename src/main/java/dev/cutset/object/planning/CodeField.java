package dev.cutset.object.planning;

import dev.cutset.coding.Promise;
import dev.cutset.coding.RepairModel;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The fields of a {@link CodeRequest}, in the order in which a refusal's offer tries to keep them. */
public enum CodeField {
    FAILURES("failures", "Failures to survive", CodeRequest::failures),
    MAX_OVERHEAD("maxOverhead", "Most overhead", CodeRequest::maxOverhead),
    N("n", "n", CodeRequest::n),
    K("k", "k", CodeRequest::k),
    FAMILY("family", "Family", CodeRequest::family),
    D("d", "d", CodeRequest::d),
    H("h", "h", CodeRequest::h),
    MODEL("model", "Repair model", CodeRequest::model),
    ALSO("also", "Also promise", CodeRequest::also),
    FOLD("fold", "Fold at length", CodeRequest::fold),
    ONLY("only", "Only for shards", CodeRequest::only),
    OBJECT_BYTES("objectBytes", "Typical object", CodeRequest::objectBytes);

    /** Typed as the most overhead, this asks for {@link CodeRequest#LEAST_OVERHEAD}. */
    public static final String LEAST = "least";

    private final String parameter;
    private final String label;

    @SuppressWarnings("ImmutableEnumChecker") // an accessor has no state
    private final Function<CodeRequest, @Nullable Object> value;

    CodeField(String parameter, String label, Function<CodeRequest, @Nullable Object> value) {
        this.parameter = parameter;
        this.label = label;
        this.value = value;
    }

    /** Its name in a query, a form or a JSON body. */
    public String parameter() {
        return parameter;
    }

    /** Its name in a sentence, which is also what the dashboard's form calls it. */
    public String label() {
        return label;
    }

    /** The request's value as it is typed into a form; empty if the request leaves it open. */
    public String textIn(CodeRequest request) {
        return textOf(value.apply(request));
    }

    static String textOf(@Nullable Object value) {
        return switch (value) {
            case null -> "";
            case List<?> items -> items.stream().map(CodeField::textOf).collect(Collectors.joining(", "));
            case Promise promise -> promise.h() + ":" + promise.d();
            case RepairModel model -> model.name().toLowerCase(Locale.ROOT);
            case Double overhead when overhead == CodeRequest.LEAST_OVERHEAD -> LEAST;
            default -> value.toString();
        };
    }
}
