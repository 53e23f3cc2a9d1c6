package dev.cutset.object.encryption;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.chore.StartRefusedException;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/** The master keys in this gateway's settings. None is ever made up or stored: losing the data folder must not lose them. */
@Component
@EnableConfigurationProperties(EncryptionSettings.class)
public final class MasterKeys {
    private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,63}");

    private final Map<String, AesKey> keys = new TreeMap<>();
    private final @Nullable String defaultId;

    MasterKeys(EncryptionSettings settings) {
        settings.keys().forEach((id, text) -> keys.put(id, parse(id, text)));
        defaultId = settings.defaultKey().isBlank() ? null : settings.defaultKey();
        if (defaultId != null && !keys.containsKey(defaultId)) {
            // Without its value, which may be a key that was put in the wrong place.
            throw new StartRefusedException("cutset.encryption.default-key must be the id of one of"
                    + " cutset.encryption.keys, which are " + keys.keySet() + ".");
        }
    }

    private static AesKey parse(String id, String text) {
        if (!ID.matcher(id).matches()) {
            throw new StartRefusedException(
                    "The ids under cutset.encryption.keys may have up to 64 letters, digits, dots, dashes and underscores.");
        }
        try {
            return new AesKey(Base64.getDecoder().decode(text.strip()));
        } catch (IllegalArgumentException e) {
            throw new StartRefusedException("cutset.encryption.keys." + id
                    + " must be 32 bytes in Base64, such as `openssl rand -base64 32` prints.");
        }
    }

    /** The id in one of the forms that clients give: alone, as an alias, or in Amazon's or MinIO's ARN. */
    public static String idIn(String name) {
        return name.startsWith("arn:") || name.startsWith("alias/")
                ? name.substring(Math.max(name.lastIndexOf(':'), name.lastIndexOf('/')) + 1)
                : name;
    }

    public Set<String> ids() {
        return keys.keySet();
    }

    public @Nullable String defaultId() {
        return defaultId;
    }

    /** The id of the key that a write names, or else of the default. It throws unless that is in the settings. */
    public String resolve(@Nullable String named) {
        String id = named != null ? named : defaultId;
        if (id == null) {
            throw new StoreException(
                    StoreProblem.NO_SUCH_MASTER_KEY,
                    "This store has no default master key. Its operator must set cutset.encryption.default-key.");
        }
        require(id);
        return id;
    }

    AesKey require(String id) {
        AesKey key = keys.get(id);
        if (key == null) {
            throw new StoreException(
                    StoreProblem.NO_SUCH_MASTER_KEY,
                    "There is no master key \"" + id + "\" in cutset.encryption.keys.");
        }
        return key;
    }

    /** It tries all keys, the named one first, so that an old key can move to another id and leave its own to a new one. */
    Optional<AesKey> open(BucketKey key) {
        return Stream.concat(Stream.ofNullable(keys.get(key.masterKey())), keys.values().stream())
                .flatMap(master -> master.unwrap(key.wrapped()).stream())
                .findFirst();
    }

    StoreException cannotOpen(BucketKey key) {
        String setting = "cutset.encryption.keys." + key.masterKey();
        return new StoreException(
                StoreProblem.KEY_UNAVAILABLE,
                keys.containsKey(key.masterKey())
                        ? setting
                                + " is not the master key that was used under that id. Nothing is lost: set the right one."
                        : "The master key " + setting + " is not set on this gateway. Nothing is lost: set it again.");
    }
}
