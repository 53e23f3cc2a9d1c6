package dev.cutset.admin.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/**
 * Asks before an action. A GET shows the question, and its button posts to the same address. The POST works the question
 * out anew and acts through {@link #whenConfirmed}, so nothing is done on the strength of a consequence that has changed.
 *
 * @param consequences what the action would do to the data as it is now, the gravest first
 * @param back where declining leads
 * @param facts what the consequences rest on; the question is asked again if they differ when it is confirmed
 * @param fields hidden ones, which the button posts too
 */
record ConfirmQuestion(
        String title,
        List<PageNotice> consequences,
        String explanation,
        String button,
        String back,
        List<?> facts,
        Map<String, List<String>> fields) {
    /** The field that says which question was answered. */
    static final String TERMS = "terms";

    private static final PageNotice ASKED_AGAIN = new PageNotice(
            StatusTone.WARN,
            "Nothing was done, because things have changed since you were asked.",
            "This is what would happen now.");

    /** It rests on every word of its consequence. */
    ConfirmQuestion(String title, PageNotice consequence, String explanation, String button, String back) {
        this(title, List.of(consequence), explanation, button, back);
    }

    ConfirmQuestion(String title, List<PageNotice> consequences, String explanation, String button, String back) {
        this(title, consequences, explanation, button, back, consequences, Map.of());
    }

    /** For consequences with figures that drift while clients write, so that no answer would ever match them all. */
    ConfirmQuestion restingOn(Object... steadyFacts) {
        return new ConfirmQuestion(title, consequences, explanation, button, back, List.of(steadyFacts), fields);
    }

    ConfirmQuestion carrying(Map<String, List<String>> hidden) {
        return new ConfirmQuestion(title, consequences, explanation, button, back, facts, hidden);
    }

    ModelAndView ask() {
        boolean grave = consequences.stream().anyMatch(notice -> notice.tone() == StatusTone.BAD);
        return new ModelAndView("confirm", Map.of("question", this, TERMS, terms(), "grave", grave));
    }

    /** Runs the action, which returns a view's name, if this is the question that was answered. Otherwise it asks. */
    ModelAndView whenConfirmed(@Nullable String answeredTerms, Supplier<String> action) {
        if (terms().equals(answeredTerms)) {
            return new ModelAndView(action.get());
        }
        return answeredTerms == null ? ask() : ask().addObject("changed", ASKED_AGAIN);
    }

    /** Like {@link #whenConfirmed}, for an order whose outcome, or refusal, is then shown on a page. */
    ModelAndView obey(
            @Nullable String answeredTerms, String page, RedirectAttributes redirect, Supplier<PageNotice> order) {
        return whenConfirmed(answeredTerms, () -> PageNotice.outcomeOf(order).showOn(page, redirect));
    }

    private String terms() {
        return UUID.nameUUIDFromBytes((title + facts).getBytes(UTF_8)).toString();
    }
}
