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
            RedirectAttributes redirect) {
        try {
            // A flash attribute leaves the session with the next page, so a reload does not show the secret again.
            redirect.addFlashAttribute("created", keys.create(chosen, permission.equals("write")));
            return "redirect:/keys";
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
        return new ConfirmQuestion(
                        "Revoke " + accessKey + "?",
                        new PageNotice(
                                StatusTone.BAD,
                                "Its users would lose " + DisplayFormat.list(key.buckets()) + " at once.",
                                ""),
                        "URLs that it presigned stop working too. A revoked key cannot be restored.",
                        "Revoke",
                        "/keys")
                .ask();
    }

    @PostMapping("/{accessKey}/revoke")
    String revoke(@PathVariable String accessKey, RedirectAttributes redirect) {
        PageNotice outcome = keys.revoke(accessKey)
                ? new PageNotice(StatusTone.GOOD, "Revoked " + accessKey + ".", "")
                : new PageNotice(StatusTone.INFO, "There is no such access key.", "");
        return outcome.showOn("/keys", redirect);
    }
}
