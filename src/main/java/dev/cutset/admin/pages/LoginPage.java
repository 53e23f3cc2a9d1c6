package dev.cutset.admin.pages;

import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

@Controller
final class LoginPage {
    private static final Map<String, PageNotice> NOTICES = Map.of(
            "error",
            new PageNotice(StatusTone.BAD, "These are not the root keys.", ""),
            "wait",
            new PageNotice(
                    StatusTone.BAD,
                    "Too many wrong secrets were sent for this key.",
                    "Wait half a minute, and try again."),
            "expired",
            new PageNotice(StatusTone.WARN, "The session had ended,", "so nothing was changed."),
            "logout",
            new PageNotice(StatusTone.GOOD, "You are logged out.", ""));

    @GetMapping("/login")
    String form(@RequestParam Map<String, String> query, Model model) {
        query.keySet().stream()
                .filter(NOTICES::containsKey)
                .findFirst()
                .ifPresent(reason -> model.addAttribute("notice", NOTICES.get(reason)));
        return "login";
    }
}
