package dev.cutset.object.encryption;

import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The master keys. {@link MasterKeys} checks them, since a failure to bind would print the value.
 *
 * @param keys by id, each 32 bytes in Base64
 * @param defaultKey the id for writes that name none; empty if there is none
 */
@ConfigurationProperties("cutset.encryption")
record EncryptionSettings(
        @DefaultValue Map<String, String> keys,
        @DefaultValue("") String defaultKey) {
    @Override
    public String toString() {
        return "master keys " + keys.keySet();
    }
}
