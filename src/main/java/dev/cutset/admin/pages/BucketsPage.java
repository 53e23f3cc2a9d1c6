package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.family.Family;
import dev.cutset.object.Buckets;
import dev.cutset.object.NamingRules;
import dev.cutset.object.planning.CodeChoice;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Lists, creates and deletes buckets, and sets their codes. */
@Controller
record BucketsPage(Buckets buckets, Catalog catalog) {
    private static final int PAGE_SIZE = 50;

    record ShownBucket(Bucket bucket, BucketUsage usage) {}

    @GetMapping("/buckets")
    String list(@RequestParam(defaultValue = "") String after, Model model) {
        List<Bucket> rest = buckets.list().stream()
                .filter(bucket -> bucket.name().compareTo(after) > 0)
                .toList();
        model.addAttribute(
                "rows",
                rest.stream()
                        .limit(PAGE_SIZE)
                        .map(bucket -> new ShownBucket(bucket, catalog.objects().usage(bucket.name())))
                        .toList());
        model.addAttribute(
                "next", rest.size() > PAGE_SIZE ? rest.get(PAGE_SIZE - 1).name() : null);
        offerPlanner(new FormFields(Map.of()), model);
        return "buckets";
    }

    @PostMapping("/buckets")
    String create(@RequestParam Map<String, String> form, Model model, RedirectAttributes redirect) {
        var typed = new FormFields(form);
        String name = typed.text("name");
        try {
            NamingRules.checkBucket(name);
            if (buckets.find(name).isPresent()) {
                throw new BadInputException("The bucket " + name + " exists already.");
            }
            buckets.configure(name, buckets.plan(typed.codeRequest()));
            return new PageNotice(StatusTone.GOOD, "Created " + name + ".", "").showOn("/buckets/" + name, redirect);
        } catch (BadInputException | InvalidCodeException | StoreException e) {
            String page = list("", model);
            offerPlanner(typed, model);
            model.addAttribute("outcome", PageNotice.refusal("No bucket was created.", e));
            return page;
        }
    }

    @GetMapping("/planner")
    String advise(@RequestParam Map<String, String> form, Model model) {
        model.addAttribute("notice", adviceOn(new FormFields(form)));
        return "fragments/parts :: notice";
    }

    @GetMapping("/buckets/{name}/code")
    String showCode(@PathVariable String name, Model model) {
        model.addAttribute("bucket", buckets.require(name));
        offerPlanner(new FormFields(Map.of()), model);
        return "bucket-code";
    }

    @PostMapping("/buckets/{name}/code")
    String setCode(
            @PathVariable String name,
            @RequestParam Map<String, String> form,
            Model model,
            RedirectAttributes redirect) {
        String page = showCode(name, model);
        var typed = new FormFields(form);
        try {
            CodeChoice choice = buckets.plan(typed.codeRequest());
            buckets.configure(name, choice);
            return new PageNotice(
                            StatusTone.GOOD,
                            "New objects get " + choice.spec() + ".",
                            "Those already stored keep their code until you recode the bucket.")
                    .showOn("/buckets/" + name, redirect);
        } catch (BadInputException | InvalidCodeException e) {
            offerPlanner(typed, model);
            model.addAttribute("outcome", PageNotice.refusal("The code was not changed.", e));
            return page;
        }
    }

    @GetMapping("/buckets/{name}/delete")
    ModelAndView askToDelete(@PathVariable String name) {
        long objects = catalog.objects().usage(buckets.require(name).name()).objects();
        PageNotice consequence = objects == 0
                ? new PageNotice(StatusTone.INFO, "It holds no objects.", "Its unfinished uploads are aborted.")
                : new PageNotice(
                        StatusTone.WARN,
                        "It holds " + DisplayFormat.count(objects, "object") + ",",
                        "so this will be refused.");
        return new ConfirmQuestion(
                        "Delete the bucket " + name + "?",
                        consequence,
                        "Only an empty bucket can be deleted.",
                        "Delete",
                        "/buckets/" + name)
                .ask();
    }

    @PostMapping("/buckets/{name}/delete")
    String delete(@PathVariable String name, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    buckets.delete(name);
                    return new PageNotice(StatusTone.GOOD, "Deleted " + name + ".", "");
                })
                .showOn("/buckets", redirect);
    }

    private void offerPlanner(FormFields typed, Model model) {
        model.addAttribute("typed", typed);
        model.addAttribute("families", Family.all().stream().map(Family::name).toList());
        model.addAttribute("advice", adviceOn(typed));
    }

    private PageNotice adviceOn(FormFields typed) {
        try {
            return new PageNotice(
                    StatusTone.INFO,
                    "The planner’s choice:",
                    buckets.plan(typed.codeRequest()).reason());
        } catch (BadInputException | InvalidCodeException e) {
            return PageNotice.refusal("", e);
        }
    }
}
