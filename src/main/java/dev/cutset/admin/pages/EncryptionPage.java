package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.MasterKeys;
import dev.cutset.object.encryption.ObjectEncryption;
import java.util.Optional;
import java.util.TreeSet;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** What becomes of a bucket's new objects if their clients ask for no encryption. */
@Controller
@RequestMapping("/buckets/{name}/encryption")
record EncryptionPage(Buckets buckets, ObjectEncryption encryption, MasterKeys masterKeys) {
    /** The form's choices are this, {@link #BY_DEFAULT_KEY}, and {@link #BY_KEY} with a master key's id. */
    private static final String IN_CLEAR = "none";

    private static final String BY_DEFAULT_KEY = "default";
    private static final String BY_KEY = "key:";

    @GetMapping
    @OpenToUsers("s3:GetEncryptionConfiguration")
    ModelAndView show(@PathVariable String name) {
        Bucket bucket = buckets.require(name);
        Optional<DefaultEncryption> rule =
                bucket.get(DefaultEncryption.SETTING).filter(found -> found.scheme() != null);
        Optional<String> namedKey = rule.map(DefaultEncryption::masterKey);
        String keyInUse = namedKey.orElse(masterKeys.defaultId());
        return SettingsTab.ENCRYPTION
                .pageOf(bucket)
                .addObject(
                        "chosen",
                        rule.isEmpty() ? IN_CLEAR : namedKey.map(BY_KEY::concat).orElse(BY_DEFAULT_KEY))
                .addObject("keyInUse", keyInUse)
                .addObject(
                        "keyMissing",
                        rule.isPresent()
                                && (keyInUse == null || !masterKeys.ids().contains(keyInUse)))
                .addObject("defaultKey", masterKeys.defaultId())
                .addObject("masterKeys", new TreeSet<>(masterKeys.ids()));
    }

    @PostMapping
    @OpenToUsers("s3:PutEncryptionConfiguration")
    String set(@PathVariable String name, @RequestParam String choice, RedirectAttributes redirect) {
        encryption.requireUsable(ruleFor(choice, false));
        buckets.change(name, bucket -> {
            // The form does not ask about customers' keys, so a block of them stays.
            boolean blocks = bucket.get(DefaultEncryption.SETTING)
                    .filter(DefaultEncryption::blocksCustomerKeys)
                    .isPresent();
            return bucket.with(
                    DefaultEncryption.SETTING, choice.equals(IN_CLEAR) && !blocks ? null : ruleFor(choice, blocks));
        });
        return SettingsTab.ENCRYPTION.done(name, "Saved the encryption of new objects.", redirect);
    }

    private static DefaultEncryption ruleFor(String choice, boolean blocksCustomerKeys) {
        if (choice.startsWith(BY_KEY)) {
            return new DefaultEncryption(
                    EncryptionScheme.SSE_KMS, choice.substring(BY_KEY.length()), false, blocksCustomerKeys);
        }
        return switch (choice) {
            case IN_CLEAR -> new DefaultEncryption(null, null, false, blocksCustomerKeys);
            case BY_DEFAULT_KEY -> new DefaultEncryption(EncryptionScheme.SSE_S3, null, false, blocksCustomerKeys);
            default -> throw new BadInputException("Choose one of the kinds of encryption that the page offers.");
        };
    }
}
