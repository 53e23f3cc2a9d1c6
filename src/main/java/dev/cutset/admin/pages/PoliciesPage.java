package dev.cutset.admin.pages;

import dev.cutset.access.NamedPolicies;
import dev.cutset.access.UserGroups;
import dev.cutset.access.Users;
import dev.cutset.admin.http.AuditedSubject;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The policies that users and groups can be given. */
@Controller
@RequestMapping("/policies")
record PoliciesPage(NamedPolicies policies, Users users, UserGroups groups, Buckets buckets) {
    @GetMapping
    ModelAndView list() {
        return new ModelAndView("policies")
                .addObject("typed", FormAttempt.NOTHING_TYPED)
                .addObject("policies", policies.list())
                .addObject("holders", holdersByPolicy())
                .addObject("buckets", buckets.list().stream().map(Bucket::name).toList());
    }

    /** From a document, or else from a bucket and a prefix. */
    @PostMapping
    ModelAndView create(@RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form);
        String name = typed.text("name");
        AuditedSubject.note(List.of(name));
        return FormAttempt.orBackTo(this::list, typed, () -> {
            if (policies.find(name).isPresent()) {
                throw new BadInputException("The policy " + name + " exists already.");
            }
            String document = form.containsKey("document")
                    ? typed.text("document")
                    : PolicyDrafts.ofFolder(
                            buckets.require(typed.text("bucket")).name(),
                            form.getOrDefault("prefix", ""),
                            typed.text("permission").equals("write"));
            return save(name, document, redirect);
        });
    }

    @GetMapping("/{name}")
    ModelAndView show(@PathVariable String name) {
        return new ModelAndView("policy")
                .addObject("typed", FormAttempt.NOTHING_TYPED)
                .addObject("policy", policies.require(name))
                .addObject("holders", holdersByPolicy().getOrDefault(name, List.of()));
    }

    @PostMapping("/{name}")
    ModelAndView change(
            @PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form);
        return FormAttempt.orBackTo(
                () -> show(name), typed, () -> save(policies.require(name).name(), typed.text("document"), redirect));
    }

    @GetMapping("/{name}/delete")
    ModelAndView askToDelete(@PathVariable String name) {
        List<String> holders = holdersByPolicy().get(policies.require(name).name());
        return new ConfirmQuestion(
                        "Delete the policy " + name + "?",
                        holders == null
                                ? new PageNotice(StatusTone.INFO, "Nobody has it,", "so nobody's rights change.")
                                : new PageNotice(
                                        StatusTone.WARN,
                                        "It is attached to " + DisplayFormat.few(holders) + ",",
                                        "so this will be refused."),
                        "A deleted policy cannot be restored.",
                        "Delete",
                        "/policies/" + name)
                .ask();
    }

    /** The service refuses if the policy has been attached since the question. */
    @PostMapping("/{name}/delete")
    String delete(@PathVariable String name, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    policies.delete(name);
                    return new PageNotice(StatusTone.GOOD, "Deleted the policy " + name + ".", "");
                })
                .showOn("/policies", redirect);
    }

    private ModelAndView save(String name, String document, RedirectAttributes redirect) {
        policies.put(name, document);
        return new ModelAndView(new PageNotice(StatusTone.GOOD, "Saved the policy " + name + ".", "")
                .showOn("/policies/" + name, redirect));
    }

    private Map<String, List<String>> holdersByPolicy() {
        Map<String, List<String>> holders = new HashMap<>();
        groups.list().forEach(group -> note(holders, group.policies(), "the group " + group.name()));
        users.list().forEach(user -> note(holders, user.policies(), user.name()));
        return holders;
    }

    private static void note(Map<String, List<String>> holders, List<String> held, String holder) {
        held.forEach(policy ->
                holders.computeIfAbsent(policy, _ -> new ArrayList<>()).add(holder));
    }
}
