package dev.cutset.testing;

import java.util.Base64;
import org.springframework.util.DigestUtils;

/** Keys of 256 bits that follow from their names. */
public final class TestKeys {
    private TestKeys() {}

    public static byte[] bytes(String name) {
        return Samples.bytes(name.hashCode(), 32);
    }

    public static String base64(String name) {
        return Base64.getEncoder().encodeToString(bytes(name));
    }

    public static String md5Base64(String name) {
        return Base64.getEncoder().encodeToString(DigestUtils.md5Digest(bytes(name)));
    }

    /** The setting for a master key. */
    public static String master(String id) {
        return "cutset.encryption.keys." + id + "=" + base64(id);
    }
}
