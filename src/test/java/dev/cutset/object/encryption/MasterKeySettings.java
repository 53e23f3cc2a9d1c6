package dev.cutset.object.encryption;

import dev.cutset.TestCore;
import dev.cutset.testing.TestKeys;
import java.util.Map;

/** Edits a core's master keys without a new start of Spring. It must have been started with at least one. */
public final class MasterKeySettings {
    private MasterKeySettings() {}

    /** Each is {@code id=name of its bytes}. The services get them at their next start. */
    public static void replace(TestCore core, String... keys) {
        Map<String, String> settings = core.bean(EncryptionSettings.class).keys();
        settings.clear();
        for (String key : keys) {
            String[] idAndName = key.split("=", 2);
            settings.put(idAndName[0], TestKeys.base64(idAndName[1]));
        }
    }
}
