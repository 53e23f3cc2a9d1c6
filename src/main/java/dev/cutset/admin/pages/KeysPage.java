package dev.cutset.admin.pages;

import dev.cutset.access.AccessKeys;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The keys that belong to no user, and read or write named buckets. */
@Controller
@RequestMapping("/keys")
record KeysPage(AccessKeys keys, Buckets buckets) {
    @GetMapping
    String show(Model model) {
        model.addAttribute("keys", keys.list());
        model.addAttribute("buckets", buckets.list().stream().map(Bucket::name).toList());
        return "keys";
    }

    @PostMapping
    String create(
            @RequestParam(name = "bucket", defaultValue = "") List<String> chosen,
            @RequestParam String permission,
            @RequestParam(defaultValue = "") String label,
            RedirectAttributes redirect) {
        try {
            return NewKeyPair.showOn("/keys", keys.create(chosen, permission.equals("write"), label.strip()), redirect);
        } catch (IllegalArgumentException e) {
            return new PageNotice(StatusTone.BAD, "No key was created.", String.valueOf(e.getMessage()))
                    .showOn("/keys", redirect);
        }
    }

    @GetMapping("/{accessKey}/revoke")
    ModelAndView askToRevoke(@PathVariable String accessKey) {
        AccessKeys.AccessKeySummary key = keys.list().stream()
                .filter(listed -> listed.accessKey().equals(accessKey))
                .findFirst()
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such access key."));
        return questionToRevoke(
                        accessKey,
                        key.label(),
                        "Its users would lose " + DisplayFormat.list(key.buckets()) + " at once.",
                        "/keys")
                .ask();
    }

    /** What a key opens never changes, so the question cannot have gone stale. */
    @PostMapping("/{accessKey}/revoke")
    String revoke(@PathVariable String accessKey, RedirectAttributes redirect) {
        return outcomeOfRevoking(accessKey, keys.revoke(accessKey)).showOn("/keys", redirect);
    }

    static ConfirmQuestion questionToRevoke(String accessKey, String label, String consequence, String back) {
        return new ConfirmQuestion(
                "Revoke " + accessKey + (label.isEmpty() ? "?" : " (" + label + ")?"),
                new PageNotice(StatusTone.BAD, consequence, ""),
                "URLs that it presigned, and its temporary keys, stop working too. A revoked key cannot be restored.",
                "Revoke",
                back);
    }

    static PageNotice outcomeOfRevoking(String accessKey, boolean found) {
        return found
                ? new PageNotice(StatusTone.GOOD, "Revoked " + accessKey + ".", "")
                : new PageNotice(StatusTone.INFO, "There is no such access key.", "");
    }
}
