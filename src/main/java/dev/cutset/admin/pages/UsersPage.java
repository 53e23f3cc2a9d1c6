package dev.cutset.admin.pages;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessKeys.KeyRequest;
import dev.cutset.access.AccessKeys.UserKeySummary;
import dev.cutset.access.AdminRole;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.NamedPolicies;
import dev.cutset.access.NamedPolicies.NamedPolicy;
import dev.cutset.access.UserGroups;
import dev.cutset.access.UserGroups.GroupSummary;
import dev.cutset.access.Users;
import dev.cutset.access.Users.UserChange;
import dev.cutset.admin.http.AuditedSubject;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Users, their rights and their keys. */
@Controller
@RequestMapping("/users")
record UsersPage(
        Users users, UserGroups groups, NamedPolicies policies, AccessKeys keys, Buckets buckets, Clock clock) {
    private static final int MAX_KEY_DAYS = 36_500;

    @GetMapping
    ModelAndView list() {
        return page("users").addObject("users", users.list());
    }

    @PostMapping
    ModelAndView create(@RequestParam MultiValueMap<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form.toSingleValueMap());
        String name = typed.text("name");
        AuditedSubject.note(List.of(name));
        return FormAttempt.orBackTo(() -> list().addObject("wanted", rightsIn(form)), typed, () -> {
            if (users.find(name).isPresent()) {
                throw new BadInputException("The user " + name + " exists already.");
            }
            users.put(name, rightsIn(form));
            return new ModelAndView(
                    new PageNotice(StatusTone.GOOD, "Created " + name + ".", "").showOn(addressOf(name), redirect));
        });
    }

    @GetMapping("/{name}")
    ModelAndView show(@PathVariable String name) {
        return page("user")
                .addObject("user", users.require(name))
                .addObject("keys", keys.listOf(name))
                .addObject("owned", bucketsOf(name))
                .addObject("now", clock.instant());
    }

    @PostMapping("/{name}")
    String change(
            @PathVariable String name, @RequestParam MultiValueMap<String, String> form, RedirectAttributes redirect) {
        users.require(name);
        return PageNotice.outcomeOf(() -> {
                    users.put(name, rightsIn(form));
                    return new PageNotice(StatusTone.GOOD, "Saved the rights of " + name + ".", "");
                })
                .showOn(addressOf(name), redirect);
    }

    @GetMapping("/{name}/delete")
    ModelAndView askToDelete(@PathVariable String name) {
        return questionToDelete(name).ask();
    }

    @PostMapping("/{name}/delete")
    ModelAndView delete(
            @PathVariable String name,
            @RequestParam(required = false) @Nullable String terms,
            RedirectAttributes redirect) {
        return questionToDelete(name).obey(terms, "/users", redirect, () -> {
            users.delete(name);
            return new PageNotice(StatusTone.GOOD, "Deleted " + name + ".", "");
        });
    }

    @PostMapping("/{name}/keys")
    ModelAndView createKey(
            @PathVariable String name, @RequestParam Map<String, String> form, RedirectAttributes redirect) {
        var typed = new FormFields(form, Map.of("days", "Expires after"));
        return FormAttempt.orBackTo(() -> show(name), typed, () -> {
            Integer days = typed.wholeNumber("days");
            if (days != null && (days < 1 || days > MAX_KEY_DAYS)) {
                throw new BadInputException("A key expires after 1 to " + MAX_KEY_DAYS + " days, or never.");
            }
            var wanted = new KeyRequest(
                    typed.text("accessKey").isEmpty() ? null : typed.text("accessKey"),
                    typed.text("secretKey").isEmpty() ? null : typed.text("secretKey"),
                    typed.text("label"),
                    days == null ? null : clock.instant().plus(Duration.ofDays(days)),
                    null);
            return new ModelAndView(NewKeyPair.showOn(addressOf(name), keys.createFor(name, wanted), redirect));
        });
    }

    /** The key is in the query, as one that was brought along may hold any punctuation. */
    @GetMapping("/{name}/revoke")
    ModelAndView askToRevoke(@PathVariable String name, @RequestParam String accessKey) {
        UserKeySummary key = keyOf(name, accessKey)
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such access key."));
        return KeysPage.questionToRevoke(
                        accessKey, key.label(), "Whatever uses it would be refused at once.", addressOf(name))
                .ask();
    }

    @PostMapping("/{name}/revoke")
    String revoke(@PathVariable String name, @RequestParam String accessKey, RedirectAttributes redirect) {
        AuditedSubject.note(List.of(accessKey));
        return KeysPage.outcomeOfRevoking(accessKey, keyOf(name, accessKey).isPresent() && keys.revoke(accessKey))
                .showOn(addressOf(name), redirect);
    }

    private ConfirmQuestion questionToDelete(String name) {
        List<String> owned = bucketsOf(name);
        String heldKeys = DisplayFormat.count(keys.listOf(name).size(), "key");
        return new ConfirmQuestion(
                "Delete the user " + name + "?",
                owned.isEmpty()
                        ? new PageNotice(StatusTone.BAD, "Its " + heldKeys + " would be revoked with it.", "")
                        : new PageNotice(
                                StatusTone.WARN,
                                "It owns " + DisplayFormat.few(owned) + ",",
                                "so this will be refused."),
                "No object is deleted. To shut a user out for a while, disable it instead.",
                "Delete",
                addressOf(name));
    }

    private ModelAndView page(String template) {
        return new ModelAndView(template)
                .addObject("typed", FormAttempt.NOTHING_TYPED)
                .addObject(
                        "policies",
                        policies.list().stream().map(NamedPolicy::name).toList())
                .addObject(
                        "groups", groups.list().stream().map(GroupSummary::name).toList());
    }

    private Optional<UserKeySummary> keyOf(String user, String accessKey) {
        return keys.listOf(user).stream()
                .filter(key -> key.accessKey().equals(accessKey))
                .findAny();
    }

    private List<String> bucketsOf(String user) {
        return buckets.list().stream()
                .filter(bucket -> BucketPermissions.ownerOf(bucket).equals(user))
                .map(Bucket::name)
                .toList();
    }

    private static UserChange rightsIn(MultiValueMap<String, String> form) {
        return new UserChange(
                form.getOrDefault("policy", List.of()),
                form.getOrDefault("group", List.of()),
                AdminRole.of(String.valueOf(form.getFirst("role"))),
                !form.containsKey("disabled"));
    }

    private static String addressOf(String user) {
        return "/users/" + user;
    }
}
