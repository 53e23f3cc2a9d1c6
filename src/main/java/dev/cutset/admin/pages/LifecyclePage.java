package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.lifecycle.LifecycleConfiguration;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.LifecycleRule.CurrentExpiry;
import dev.cutset.object.lifecycle.LifecycleRule.NoncurrentExpiry;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.RuleFilter;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** A bucket's lifecycle rules. It shows any rule, and makes those that go by a prefix and an age. */
@Controller
@RequestMapping("/buckets/{name}/lifecycle")
record LifecyclePage(Buckets buckets, Lifecycles lifecycles) {
    private static final SettingsTab TAB = SettingsTab.LIFECYCLE;
    private static final String READ = "s3:GetLifecycleConfiguration";
    private static final String CHANGE = "s3:PutLifecycleConfiguration";
    private static final Map<String, String> LABELS = Map.of(
            "current", "The days for objects",
            "noncurrent", "The days for earlier versions",
            "keep", "The number of versions to keep",
            "uploads", "The days for uploads");

    @GetMapping
    @OpenToUsers(READ)
    ModelAndView show(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        BucketVersioning versioning = BucketVersioning.of(bucket);
        List<RuleSentences> rules = bucket.get(LifecycleConfiguration.SETTING).stream()
                .flatMap(configuration -> configuration.rules().stream())
                .map(rule -> new RuleSentences(rule, versioning.state()))
                .toList();
        return TAB.pageOf(bucket).addObject("rules", rules).addObject("versioned", versioning.isVersioned());
    }

    @PostMapping
    @OpenToUsers({READ, CHANGE})
    ModelAndView add(@PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form, LABELS);
        return FormAttempt.orBackTo(() -> show(name), typed, () -> {
            LifecycleRule rule = ruleIn(typed);
            return questionToAdd(buckets.require(name), rule)
                    .carrying(FormAttempt.resending(typed, "id", "prefix", "current", "noncurrent", "keep", "uploads"))
                    .whenConfirmed(form.get(ConfirmQuestion.TERMS), () -> {
                        lifecycles.change(
                                name,
                                rules -> rules.contains(rule)
                                        ? rules
                                        : Stream.concat(rules.stream(), Stream.of(rule))
                                                .toList());
                        return TAB.done(name, "Added the rule " + rule.id() + ".", redirect);
                    });
        });
    }

    /** The rule goes by a digest of its ID, since a browser would rewrite the line breaks in one. */
    @PostMapping("/remove")
    @OpenToUsers(CHANGE)
    String remove(@PathVariable String name, @RequestParam String rule, RedirectAttributes redirect) {
        lifecycles.change(
                name,
                rules -> rules.stream()
                        .filter(kept -> !DisplayFormat.anchor(kept.id()).equals(rule))
                        .toList());
        return TAB.done(name, "The rule is removed.", redirect);
    }

    private static ConfirmQuestion questionToAdd(Bucket bucket, LifecycleRule rule) {
        var sentences = new RuleSentences(rule, BucketVersioning.of(bucket).state());
        StatusTone tone = rule.current() == null && rule.noncurrent() == null ? StatusTone.WARN : StatusTone.BAD;
        return new ConfirmQuestion(
                "Add this rule for " + sentences.scope() + "?",
                sentences.effects().stream()
                        .map(effect -> new PageNotice(tone, effect, ""))
                        .toList(),
                "It applies to what " + bucket.name()
                        + " holds already, so whatever is old enough goes soon. Locked versions stay.",
                "Add the rule",
                TAB.addressIn(bucket.name()));
    }

    private static LifecycleRule ruleIn(FormFields typed) {
        Integer current = positive(typed, "current");
        Integer noncurrent = positive(typed, "noncurrent");
        Integer keep = positive(typed, "keep");
        if (!typed.hasAny(List.copyOf(LABELS.keySet()))) {
            throw new BadInputException("The rule would do nothing. Give it a number of days.");
        }
        return new LifecycleRule(
                typed.text("id"),
                true,
                RuleFilter.ofPrefix(typed.fields().getOrDefault("prefix", "")),
                current == null ? null : CurrentExpiry.afterDays(current),
                noncurrent == null && keep == null ? null : new NoncurrentExpiry(noncurrent, keep),
                positive(typed, "uploads"));
    }

    private static @Nullable Integer positive(FormFields typed, String field) {
        Integer number = typed.wholeNumber(field);
        if (number != null && number < 1) {
            throw new BadInputException(LABELS.get(field) + " must be at least 1.");
        }
        return number;
    }
}
