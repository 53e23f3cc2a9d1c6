package dev.cutset.admin.pages;

import dev.cutset.admin.http.AdminRefusal;
import dev.cutset.admin.view.Obstacles.Obstacle;
import java.util.function.Supplier;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Something to tell the operator: what is so, then what it means or what to do. */
record PageNotice(StatusTone tone, String headline, String detail) {
    static PageNotice of(Obstacle obstacle) {
        StatusTone tone = switch (obstacle.kind()) {
            case TOO_FEW_SHARDS, CATALOG_UNWRITABLE, WRITES_REFUSED, NO_SPARE_BACKEND -> StatusTone.BAD;
            case PAUSED, REPAIRS_FAILING, GRACE_PERIOD, STAND_IN_CODE, CATALOG_LOG -> StatusTone.WARN;
        };
        return new PageNotice(tone, obstacle.cause(), obstacle.remedy());
    }

    /** The action's own notice, or why it was refused. */
    static PageNotice outcomeOf(Supplier<PageNotice> action) {
        try {
            return action.get();
        } catch (RuntimeException failure) {
            return refusal("That was not done.", failure);
        }
    }

    /** Passes on a failure that is no refusal. */
    static PageNotice refusal(String headline, RuntimeException failure) {
        return new PageNotice(
                StatusTone.BAD,
                headline,
                AdminRefusal.of(failure).orElseThrow(() -> failure).detail());
    }

    /**
     * Redirects to the page, which shows this notice once, at its top. It is not refreshed, so it says what was done;
     * how things stand belongs in the page.
     */
    String showOn(String page, RedirectAttributes redirect) {
        redirect.addFlashAttribute("outcome", this);
        return "redirect:" + page;
    }
}
