package dev.cutset.s3.wire;

import static dev.cutset.s3.wire.S3Error.INVALID_URI;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Percent-encoding as Signature V4 defines it. Decoding is strict, so that two keys never become one. */
public final class PercentCoding {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    /** What lenient decoding puts for bad bytes. It may also have been sent. */
    private static final char REPLACEMENT = 0xFFFD;

    private PercentCoding() {}

    public static String encode(String text) {
        return encode(text, false);
    }

    private static String encode(String text, boolean keepSlashes) {
        if (isPlain(text, keepSlashes)) {
            return text;
        }
        StringBuilder encoded = new StringBuilder(text.length() + 16);
        for (byte b : text.getBytes(UTF_8)) {
            if (isUnreserved(b) || (keepSlashes && b == '/')) {
                encoded.append((char) b);
            } else {
                HEX.toHexDigits(encoded.append('%'), b);
            }
        }
        return encoded.toString();
    }

    private static boolean isPlain(String text, boolean keepSlashes) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= 0x80 || !(isUnreserved((byte) c) || (keepSlashes && c == '/'))) {
                return false;
            }
        }
        return true;
    }

    public static String encodePath(String path) {
        return encode(path, true);
    }

    /** A plus sign stays a plus sign. */
    public static String decodePath(String encoded) {
        if (encoded.indexOf('%') < 0) {
            return encoded;
        }
        byte[] bytes = encoded.getBytes(UTF_8);
        int length = 0;
        int next = 0;
        while (next < bytes.length) {
            byte b = bytes[next++];
            if (b == '%') {
                if (next + 2 > bytes.length
                        || !HexFormat.isHexDigit(bytes[next])
                        || !HexFormat.isHexDigit(bytes[next + 1])) {
                    throw INVALID_URI
                            .because("A % must be followed by two hexadecimal digits; write % itself as %25.")
                            .with("URI", encoded);
                }
                b = (byte) (HexFormat.fromHexDigit(bytes[next]) << 4 | HexFormat.fromHexDigit(bytes[next + 1]));
                next += 2;
            }
            bytes[length++] = b;
        }
        return utf8(bytes, length)
                .orElseThrow(() -> INVALID_URI
                        .because("Couldn't parse the URI: it is not UTF-8.")
                        .with("URI", encoded));
    }

    /** Names and values in their order. A plus sign is a space, and a name alone has the empty value. */
    public static List<Map.Entry<String, String>> decodeQuery(String query) {
        if (query.isEmpty()) {
            return List.of();
        }
        List<Map.Entry<String, String>> pairs = new ArrayList<>();
        String spaced = query.replace('+', ' ');
        for (int start = 0; start < spaced.length(); ) {
            int end = indexOrEnd(spaced, '&', start, spaced.length());
            if (end > start) {
                int equals = indexOrEnd(spaced, '=', start, end);
                pairs.add(Map.entry(
                        decodePath(spaced.substring(start, equals)),
                        equals == end ? "" : decodePath(spaced.substring(equals + 1, end))));
            }
            start = end + 1;
        }
        return pairs;
    }

    private static int indexOrEnd(String text, char wanted, int start, int end) {
        int index = text.indexOf(wanted, start, end);
        return index < 0 ? end : index;
    }

    public static Optional<String> utf8(byte[] bytes, int length) {
        String lenient = new String(bytes, 0, length, UTF_8);
        if (lenient.indexOf(REPLACEMENT) < 0) {
            return Optional.of(lenient);
        }
        try {
            return Optional.of(
                    UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, 0, length)).toString());
        } catch (CharacterCodingException e) {
            return Optional.empty();
        }
    }

    private static boolean isUnreserved(byte b) {
        return (b >= 'a' && b <= 'z')
                || (b >= 'A' && b <= 'Z')
                || (b >= '0' && b <= '9')
                || b == '-'
                || b == '.'
                || b == '_'
                || b == '~';
    }
}
