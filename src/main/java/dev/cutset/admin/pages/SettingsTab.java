package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.Bucket;
import java.util.Locale;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The pages of a bucket's settings. */
enum SettingsTab {
    VERSIONING("Versioning and lock"),
    LIFECYCLE("Lifecycle"),
    ACCESS("Access"),
    CORS("CORS"),
    ENCRYPTION("Encryption"),
    QUOTA("Quota");

    private final String label;

    SettingsTab(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    public String addressIn(String bucket) {
        return "/buckets/" + bucket + "/" + word();
    }

    ModelAndView pageOf(Bucket bucket) {
        return new ModelAndView("settings/" + word())
                .addObject("bucket", bucket)
                .addObject("tab", this)
                .addObject("tabs", values())
                .addObject("typed", FormAttempt.NOTHING_TYPED);
    }

    /** Redirects to this page, which says what was done. */
    String done(String bucket, String headline, RedirectAttributes redirect) {
        return new PageNotice(StatusTone.GOOD, headline, "").showOn(addressIn(bucket), redirect);
    }

    private String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
