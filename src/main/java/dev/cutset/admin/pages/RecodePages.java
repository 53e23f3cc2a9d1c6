package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.Buckets;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.servlet.ModelAndView;

@Controller
@RequestMapping("/buckets/{name}/recode")
record RecodePages(Buckets buckets, Recodes recodes, Catalog catalog) {
    @GetMapping
    ModelAndView ask(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        BucketUsage usage = catalog.objects().usage(name);
        return new ConfirmQuestion(
                        "Recode " + name + "?",
                        new PageNotice(
                                StatusTone.INFO,
                                "Up to " + DisplayFormat.bytes(usage.bytes()) + " in "
                                        + DisplayFormat.count(usage.objects(), "object") + " would be rewritten",
                                "in " + bucket.code() + ". Those already in that code are skipped."),
                        "Objects stay readable and writable meanwhile, and keep their ETags and dates.",
                        "Recode",
                        "/buckets/" + name)
                .ask();
    }

    @PostMapping
    String start(@PathVariable String name) {
        recodes.start(name);
        return "redirect:/buckets/" + name;
    }
}
