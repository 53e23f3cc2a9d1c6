package dev.cutset.admin.pages;

import dev.cutset.access.BucketPermissions;
import dev.cutset.admin.http.AuditedSubject;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.Buckets;
import dev.cutset.object.NamingRules;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.object.planning.CodeRequest;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Lists, creates and deletes buckets, and sets their codes. */
@Controller
record BucketsPage(Buckets buckets, PlannerAdvice advice, Catalog catalog, BucketPermissions permissions) {
    private static final int PAGE_SIZE = 50;

    record ShownBucket(Bucket bucket, BucketUsage usage) {}

    @GetMapping("/buckets")
    @OpenToUsers
    String list(@RequestParam(defaultValue = "") String after, PageVisitor visitor, Model model) {
        List<Bucket> rest = buckets.list().stream()
                .filter(bucket -> bucket.name().compareTo(after) > 0 && visitor.sees(bucket))
                .toList();
        model.addAttribute(
                "rows",
                rest.stream()
                        .limit(PAGE_SIZE)
                        .map(bucket -> new ShownBucket(bucket, catalog.objects().usage(bucket.name())))
                        .toList());
        model.addAttribute(
                "next", rest.size() > PAGE_SIZE ? rest.get(PAGE_SIZE - 1).name() : null);
        advice.addTo(model, FormFields.ofPlanner(Map.of()));
        return "buckets";
    }

    @PostMapping("/buckets")
    @OpenToUsers
    String create(
            @RequestParam Map<String, String> form, PageVisitor visitor, Model model, RedirectAttributes redirect) {
        FormFields typed = FormFields.ofPlanner(form);
        String name = typed.text("name");
        AuditedSubject.note(List.of(name));
        try {
            NamingRules.checkBucket(name);
            if (buckets.find(name).isPresent()) {
                throw new BadInputException("The bucket " + name + " exists already.");
            }
            if (visitor.isAdministrator()) {
                buckets.configure(name, buckets.plan(typed.codeRequest()));
            } else {
                visitor.require("s3:CreateBucket", name);
                buckets.create(
                        name,
                        bucket -> permissions.withOwner(
                                bucket, visitor.credentials().user()));
            }
            return new PageNotice(StatusTone.GOOD, "Created " + name + ".", "").showOn("/buckets/" + name, redirect);
        } catch (BadInputException | InvalidCodeException | StoreException | ResponseStatusException e) {
            String page = list("", visitor, model);
            advice.addTo(model, typed);
            model.addAttribute("outcome", PageNotice.refusal("No bucket was created.", e));
            return page;
        }
    }

    @GetMapping("/buckets/{name}/code")
    String showCode(@PathVariable String name, Model model) {
        Bucket bucket = buckets.require(name);
        model.addAttribute("bucket", bucket);
        advice.addTo(model, FormFields.ofPlanner(CodeRequest.exactly(bucket.code(), bucket.model())));
        return "bucket-code";
    }

    @PostMapping("/buckets/{name}/code")
    String setCode(
            @PathVariable String name,
            @RequestParam Map<String, String> form,
            Model model,
            RedirectAttributes redirect) {
        String page = showCode(name, model);
        FormFields typed = FormFields.ofPlanner(form);
        try {
            CodeChoice choice = buckets.plan(typed.codeRequest());
            buckets.configure(name, choice);
            return new PageNotice(StatusTone.GOOD, "You chose " + choice.spec() + " for new objects.", "")
                    .showOn("/buckets/" + name, redirect);
        } catch (BadInputException | InvalidCodeException e) {
            advice.addTo(model, typed);
            model.addAttribute("outcome", PageNotice.refusal("The code was not changed.", e));
            return page;
        }
    }

    @GetMapping("/buckets/{name}/delete")
    @OpenToUsers("s3:DeleteBucket")
    ModelAndView askToDelete(@PathVariable String name) {
        return questionToDelete(name).ask();
    }

    @PostMapping("/buckets/{name}/delete")
    @OpenToUsers("s3:DeleteBucket")
    ModelAndView delete(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questionToDelete(name).obey(terms, "/buckets", redirect, () -> {
            buckets.delete(name);
            return new PageNotice(StatusTone.GOOD, "Deleted " + name + ".", "");
        });
    }

    private ConfirmQuestion questionToDelete(String name) {
        Bucket bucket = buckets.require(name);
        BucketUsage usage = catalog.objects().usage(name);
        PageNotice consequence = usage.isEmpty()
                ? new PageNotice(StatusTone.INFO, "It holds no objects.", "Its unfinished uploads are aborted.")
                : new PageNotice(
                        StatusTone.WARN,
                        "It holds " + DisplayFormat.count(usage.objects(), "object")
                                + (usage.markers() == 0
                                        ? ","
                                        : " and " + DisplayFormat.count(usage.markers(), "delete marker") + ","),
                        "so this will be refused. Empty it first.");
        return new ConfirmQuestion(
                        "Delete the bucket " + name + "?",
                        consequence,
                        "Keys and policies that name it stay, and would open a new bucket of the same name.",
                        "Delete",
                        "/buckets/" + name)
                .restingOn(bucket.created(), usage.isEmpty());
    }
}
