package dev.cutset.admin.pages;

import dev.cutset.access.Credentials;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** A key that has just been made. The next page shows its secret, and no page does again. */
record NewKeyPair(String accessKey, String secretKey) {
    static String showOn(String page, Credentials made, RedirectAttributes redirect) {
        redirect.addFlashAttribute("created", new NewKeyPair(made.accessKey(), made.secretKey()));
        return "redirect:" + page;
    }

    @Override
    public String toString() {
        return "the new key " + accessKey;
    }
}
