package dev.cutset.admin.pages;

import dev.cutset.admin.http.FormFields;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.web.servlet.ModelAndView;

/** Carries out a form. If that is refused, its page comes back with the reason, and with what was typed. */
final class FormAttempt {
    static final FormFields NOTHING_TYPED = new FormFields(Map.of());

    private FormAttempt() {}

    /** These fields exactly as they were typed, for a question whose answer must bring them again. */
    static Map<String, List<String>> resending(FormFields typed, String... names) {
        return Stream.of(names)
                .collect(Collectors.toMap(
                        name -> name, name -> List.of(typed.fields().getOrDefault(name, ""))));
    }

    static ModelAndView orBackTo(Supplier<ModelAndView> page, FormFields typed, Supplier<ModelAndView> action) {
        try {
            return action.get();
        } catch (RuntimeException failure) {
            PageNotice refusal = PageNotice.refusal("Nothing was changed.", failure);
            return page.get().addObject("typed", typed).addObject("outcome", refusal);
        }
    }
}
