package dev.cutset.object;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import java.util.regex.Pattern;

/** Amazon's rules for bucket names and keys. */
public final class NamingRules {
    public static final int MAX_KEY_BYTES = 1024;

    private static final Pattern IP_ADDRESS = Pattern.compile("\\d+\\.\\d+\\.\\d+\\.\\d+");

    private NamingRules() {}

    public static boolean isBucket(String name) {
        if (name.length() < 3 || name.length() > 63) {
            return false;
        }
        char previous = '.'; // A name's ends are held to the same rule as a dot's two sides.
        for (int i = 0; i < name.length(); i++) {
            char next = name.charAt(i);
            boolean fits = switch (next) {
                case '.' -> isLetterOrDigit(previous);
                case '-' -> previous != '.';
                default -> isLetterOrDigit(next);
            };
            if (!fits) {
                return false;
            }
            previous = next;
        }
        return isLetterOrDigit(previous)
                && (name.indexOf('.') < 0 || !IP_ADDRESS.matcher(name).matches());
    }

    private static boolean isLetterOrDigit(char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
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
        byte[] utf8 = key.getBytes(UTF_8);
        // Half of a surrogate pair does not come back.
        if (key.isEmpty() || !new String(utf8, UTF_8).equals(key)) {
            throw new StoreException(StoreProblem.INVALID_KEY, "A key is at least one character of valid Unicode.");
        }
        if (utf8.length > MAX_KEY_BYTES) {
            throw new StoreException(
                    StoreProblem.KEY_TOO_LONG,
                    "The key has " + utf8.length + " bytes in UTF-8; the limit is " + MAX_KEY_BYTES + ".");
        }
    }
}
