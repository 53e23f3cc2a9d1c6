package dev.cutset.admin.pages;

import dev.cutset.access.NamedPolicies;
import dev.cutset.access.NamedPolicies.NamedPolicy;
import dev.cutset.access.UserGroups;
import dev.cutset.admin.http.AuditedSubject;
import dev.cutset.admin.http.BadInputException;
import java.util.List;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Groups and their policies. A user joins them on its own page. */
@Controller
@RequestMapping(GroupsPage.ADDRESS)
record GroupsPage(UserGroups groups, NamedPolicies policies) {
    static final String ADDRESS = "/groups";

    @GetMapping
    String list(Model model) {
        model.addAttribute("groups", groups.list());
        model.addAttribute(
                "policies", policies.list().stream().map(NamedPolicy::name).toList());
        return "groups";
    }

    @PostMapping
    String create(
            @RequestParam String name,
            @RequestParam(name = "policy", defaultValue = "") List<String> chosen,
            RedirectAttributes redirect) {
        AuditedSubject.note(List.of(name.strip()));
        return PageNotice.outcomeOf(() -> {
                    if (groups.list().stream().anyMatch(group -> group.name().equals(name.strip()))) {
                        throw new BadInputException("The group " + name + " exists already.");
                    }
                    return save(name.strip(), chosen);
                })
                .showOn(ADDRESS, redirect);
    }

    @PostMapping("/{name}")
    String change(
            @PathVariable String name,
            @RequestParam(name = "policy", defaultValue = "") List<String> chosen,
            RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> save(groups.require(name).name(), chosen))
                .showOn(ADDRESS, redirect);
    }

    @GetMapping("/{name}/delete")
    ModelAndView askToDelete(@PathVariable String name) {
        return new ConfirmQuestion(
                        "Delete the group " + name + "?",
                        groups.require(name).members().isEmpty()
                                ? new PageNotice(StatusTone.INFO, "It has no members,", "so nobody's rights change.")
                                : new PageNotice(StatusTone.WARN, "It has members,", "so this will be refused."),
                        "Its policies stay.",
                        "Delete",
                        ADDRESS)
                .ask();
    }

    /** The service refuses if the group has gained a member since the question. */
    @PostMapping("/{name}/delete")
    String delete(@PathVariable String name, RedirectAttributes redirect) {
        return PageNotice.outcomeOf(() -> {
                    groups.delete(name);
                    return new PageNotice(StatusTone.GOOD, "Deleted the group " + name + ".", "");
                })
                .showOn(ADDRESS, redirect);
    }

    private PageNotice save(String name, List<String> policyNames) {
        groups.put(name, policyNames);
        return new PageNotice(StatusTone.GOOD, "Saved the group " + name + ".", "");
    }
}
