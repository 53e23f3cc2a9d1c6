package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.DefaultRetention;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.VersionLock.RetentionMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** A bucket's versioning and object lock. */
@Controller
@RequestMapping("/buckets/{name}/versioning")
record VersioningPage(Buckets buckets) {
    private static final SettingsTab TAB = SettingsTab.VERSIONING;
    private static final int MAX_DAYS = 36_500;

    @GetMapping
    @OpenToUsers({"s3:GetBucketVersioning", "s3:GetBucketObjectLockConfiguration"})
    ModelAndView show(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        BucketVersioning versioning = BucketVersioning.of(bucket);
        DefaultRetention retention =
                versioning.lock() == null ? null : versioning.lock().defaultRetention();
        return TAB.pageOf(bucket)
                .addObject("state", versioning.state().name())
                .addObject("locked", versioning.lock() != null)
                .addObject("retention", retention == null ? null : describe(retention))
                .addObject("typed", retention == null ? FormAttempt.NOTHING_TYPED : fieldsOf(retention));
    }

    @PostMapping
    @OpenToUsers("s3:PutBucketVersioning")
    String setState(@PathVariable String name, @RequestParam boolean enabled, RedirectAttributes redirect) {
        VersioningState state = enabled ? VersioningState.ENABLED : VersioningState.SUSPENDED;
        buckets.change(name, bucket -> BucketVersioning.withState(bucket, state));
        return TAB.done(name, enabled ? "Enabled versioning." : "Suspended versioning.", redirect);
    }

    @PostMapping("/lock")
    @OpenToUsers({"s3:PutBucketObjectLockConfiguration", "s3:GetBucketObjectLockConfiguration", "s3:GetBucketVersioning"
    })
    ModelAndView setLock(
            @PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form, Map.of("period", "The period"));
        return FormAttempt.orBackTo(() -> show(name), typed, () -> {
            var rule = new ObjectLockRule(retentionIn(typed));
            return questionToLock(buckets.require(name), rule.defaultRetention())
                    .carrying(FormAttempt.resending(typed, "mode", "period", "unit"))
                    .whenConfirmed(form.get(ConfirmQuestion.TERMS), () -> {
                        buckets.change(name, bucket -> BucketVersioning.withLock(bucket, rule));
                        return TAB.done(name, "Saved the object lock.", redirect);
                    });
        });
    }

    private static ConfirmQuestion questionToLock(Bucket bucket, @Nullable DefaultRetention retention) {
        List<PageNotice> consequences = new ArrayList<>();
        if (retention == null) {
            consequences.add(
                    new PageNotice(StatusTone.INFO, "A new version would be locked only if its client asks.", ""));
        } else {
            boolean strict = retention.mode() == RetentionMode.COMPLIANCE;
            consequences.add(
                    new PageNotice(
                            strict ? StatusTone.BAD : StatusTone.WARN,
                            "Each new version would be kept " + describe(retention) + ",",
                            strict
                                    ? "unless its client asks otherwise. Nobody could delete it sooner, not even root."
                                    : "unless its client asks otherwise. Only a client that may bypass governance could delete it sooner."));
        }
        if (BucketVersioning.of(bucket).lock() == null) {
            consequences.add(new PageNotice(
                    StatusTone.WARN,
                    "This is for good.",
                    "The bucket would keep its object lock, and so its versioning."));
        }
        return new ConfirmQuestion(
                "Set the object lock of " + bucket.name() + "?",
                consequences,
                "The versions that it has now stay as they are, locked or not.",
                "Set the lock",
                TAB.addressIn(bucket.name()));
    }

    private static @Nullable DefaultRetention retentionIn(FormFields typed) {
        RetentionMode mode = switch (typed.text("mode")) {
            case "GOVERNANCE" -> RetentionMode.GOVERNANCE;
            case "COMPLIANCE" -> RetentionMode.COMPLIANCE;
            case "" -> null;
            default -> throw new BadInputException("The mode must be GOVERNANCE or COMPLIANCE.");
        };
        if (mode == null) {
            return null;
        }
        Integer period = typed.wholeNumber("period");
        boolean years = typed.text("unit").equals("years");
        if (period == null || period < 1 || period > (years ? MAX_DAYS / 365 : MAX_DAYS)) {
            throw new BadInputException("The period must be from one day to 100 years.");
        }
        return new DefaultRetention(mode, years ? 0 : period, years ? period : 0);
    }

    private static FormFields fieldsOf(DefaultRetention retention) {
        return new FormFields(Map.of(
                "mode", retention.mode().name(),
                "period", Integer.toString(retention.days() + retention.years()),
                "unit", retention.years() > 0 ? "years" : "days"));
    }

    private static String describe(DefaultRetention retention) {
        String period = retention.years() > 0
                ? DisplayFormat.count(retention.years(), "year")
                : DisplayFormat.count(retention.days(), "day");
        return "for " + period + " in " + retention.mode().name().toLowerCase(Locale.ROOT) + " mode";
    }
}
