package dev.cutset.admin.pages;

import dev.cutset.access.CorsRules;
import dev.cutset.access.CorsRules.CorsRule;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Which other sites' pages may use a bucket. */
@Controller
@RequestMapping("/buckets/{name}/cors")
record CorsPage(Buckets buckets) {
    private static final SettingsTab TAB = SettingsTab.CORS;
    private static final int MAX_AGE_SECONDS = 3600;
    /** A multipart upload needs the first, and a reader of ranges the next two. */
    private static final List<String> EXPOSED = List.of("ETag", "Accept-Ranges", "Content-Range", "x-amz-version-id");

    private static final Pattern ORIGIN = Pattern.compile("\\*|[a-zA-Z][\\w+.-]*://[^/?#]+");

    @GetMapping
    @OpenToUsers("s3:GetBucketCORS")
    ModelAndView show(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        return TAB.pageOf(bucket).addObject("rules", rulesOf(bucket));
    }

    @PostMapping
    @OpenToUsers({"s3:GetBucketCORS", "s3:PutBucketCORS"})
    ModelAndView add(@PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form);
        return FormAttempt.orBackTo(() -> show(name), typed, () -> {
            try {
                CorsRule rule = ruleIn(typed);
                change(
                        name,
                        rules -> rules.contains(rule)
                                ? rules
                                : Stream.concat(rules.stream(), Stream.of(rule)).toList());
            } catch (IllegalArgumentException e) {
                throw new BadInputException(String.valueOf(e.getMessage()));
            }
            return new ModelAndView(TAB.done(name, "Added the rule.", redirect));
        });
    }

    /** The rule goes by a digest of its content: its place in the list may have changed since the page was shown. */
    @PostMapping("/remove")
    @OpenToUsers("s3:PutBucketCORS")
    String remove(@PathVariable String name, @RequestParam String rule, RedirectAttributes redirect) {
        change(
                name,
                rules -> rules.stream()
                        .filter(kept -> !DisplayFormat.anchor(kept.toString()).equals(rule))
                        .toList());
        return TAB.done(name, "The rule is removed.", redirect);
    }

    private void change(String name, UnaryOperator<List<CorsRule>> change) {
        buckets.change(name, bucket -> {
            List<CorsRule> rules = change.apply(rulesOf(bucket));
            return bucket.with(CorsRules.SETTING, rules.isEmpty() ? null : new CorsRules(rules));
        });
    }

    private static List<CorsRule> rulesOf(Bucket bucket) {
        return bucket.get(CorsRules.SETTING).map(CorsRules::rules).orElse(List.of());
    }

    private static CorsRule ruleIn(FormFields typed) {
        List<String> origins = Stream.of(typed.text("origins").split("[,\\s]+"))
                .map(origin -> origin.replaceFirst("/$", ""))
                .toList();
        for (String origin : origins) {
            if (!ORIGIN.matcher(origin).matches()) {
                throw new BadInputException("\"" + origin + "\" would match no page. A site is written as"
                        + " https://app.example.com, with its scheme and without a path.");
            }
        }
        List<String> methods = typed.text("use").equals("write") ? CorsRules.METHODS : List.of("GET", "HEAD");
        return new CorsRule(null, origins, methods, List.of("*"), EXPOSED, MAX_AGE_SECONDS);
    }
}
