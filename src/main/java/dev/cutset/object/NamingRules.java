package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;

/** Amazon's rules for bucket names and keys. */
public final class NamingRules {
    public static final int MAX_KEY_BYTES = 1024;

    private static final Pattern BUCKET = Pattern.compile("[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");
    private static final Pattern NOT_A_HOST_NAME = Pattern.compile("\\.\\.|\\.-|-\\.|^\\d+\\.\\d+\\.\\d+\\.\\d+$");

    private NamingRules() {}

    public static boolean isBucket(String name) {
        return BUCKET.matcher(name).matches() && !NOT_A_HOST_NAME.matcher(name).find();
    }

    public static void checkBucket(String name) {
        if (!isBucket(name)) {
            throw new StoreException(
                    StoreProblem.INVALID_BUCKET_NAME,
                    "A bucket's name is 3 to 63 lower-case letters, digits, dots and dashes. It starts and ends with a"
                            + " letter or digit, has one on each side of a dot, and is not an IP address.");
        }
    }

    public static void checkKey(String key) {
        if (key.isEmpty() || !StandardCharsets.UTF_8.newEncoder().canEncode(key)) {
            throw new StoreException(StoreProblem.INVALID_KEY, "A key is at least one character of valid Unicode.");
        }
        int bytes = key.getBytes(StandardCharsets.UTF_8).length;
        if (bytes > MAX_KEY_BYTES) {
            throw new StoreException(
                    StoreProblem.KEY_TOO_LONG,
                    "The key has " + bytes + " bytes in UTF-8; the limit is " + MAX_KEY_BYTES + ".");
        }
    }
}
