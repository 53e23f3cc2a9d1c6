package dev.cutset.admin.pages;

import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.Buckets;
import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** How much a bucket may hold. Its owner can see that, and only an administrator can change it. */
@Controller
@RequestMapping("/buckets/{name}/quota")
record QuotaPage(Buckets buckets, BucketQuotas quotas) {
    @GetMapping
    @OpenToUsers("s3:ListBucket")
    ModelAndView show(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        return SettingsTab.QUOTA
                .pageOf(bucket)
                .addObject("quota", bucket.get(BucketQuotas.BYTES).orElse(null))
                .addObject("used", quotas.usedBytes(name));
    }

    @PostMapping
    ModelAndView set(@PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form, Map.of("size", "The quota"));
        return FormAttempt.orBackTo(() -> show(name), typed, () -> {
            Long bytes = typed.size("size");
            quotas.set(name, bytes);
            String outcome =
                    bytes == null ? "Removed the quota." : "Set the quota to " + DisplayFormat.bytes(bytes) + ".";
            return new ModelAndView(SettingsTab.QUOTA.done(name, outcome, redirect));
        });
    }
}
