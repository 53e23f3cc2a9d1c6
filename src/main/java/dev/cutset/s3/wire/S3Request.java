package dev.cutset.s3.wire;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_URI;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The head of a request. Header names are in lower case; a header's value has one char for each byte received.
 *
 * @param bucket empty for a request to the service
 * @param key empty for a request to the service or to a bucket
 * @param sentHeaders the headers as they came, which is what a signature covers
 * @param headers those, and the {@code x-amz-} parameters that presigned URLs carry in their place
 * @param confidential whether the request came over TLS or loopback
 */
public record S3Request(
        String method,
        String rawPath,
        String rawQuery,
        String bucket,
        String key,
        Map<String, String> parameters,
        Map<String, String> sentHeaders,
        Map<String, String> headers,
        boolean confidential) {

    /**
     * Splits a request into its bucket, key and parameters.
     *
     * @param target the request line's target, undecoded
     * @param domain the domain under which a host's first labels name a bucket, or empty for none
     */
    public static S3Request parse(
            String method, String target, Map<String, String> sentHeaders, boolean confidential, String domain) {
        String local = target.startsWith("/") ? target : target.replaceFirst("^https?://[^/?]*/?", "/");
        if (!local.startsWith("/")) {
            throw INVALID_URI.because("The path must begin with a slash.").with("URI", target);
        }
        int mark = local.indexOf('?');
        String rawPath = mark < 0 ? local : local.substring(0, mark);
        String rawQuery = mark < 0 ? "" : local.substring(mark + 1);

        String bucket = bucketInHost(sentHeaders.getOrDefault("host", ""), domain);
        String key = PercentCoding.decodePath(rawPath).substring(1);
        if (bucket.isEmpty() && !key.isEmpty()) {
            int slash = key.indexOf('/');
            bucket = slash < 0 ? key : key.substring(0, slash);
            key = slash < 0 ? "" : key.substring(slash + 1);
            if (bucket.isEmpty()) {
                throw INVALID_URI
                        .because("The path must begin with the bucket's name.")
                        .with("URI", rawPath);
            }
        }

        Map<String, String> parameters = new HashMap<>();
        for (Map.Entry<String, String> pair : PercentCoding.decodeQuery(rawQuery)) {
            // mc watch repeats events, and is to learn that those are what is missing.
            if (parameters.put(pair.getKey(), pair.getValue()) != null
                    && !pair.getKey().equals("events")) {
                throw INVALID_ARGUMENT
                        .because("The query has " + pair.getKey() + " more than once.")
                        .argument(pair.getKey(), pair.getValue());
            }
        }
        Map<String, String> headers = parameters.isEmpty() ? sentHeaders : withParameters(sentHeaders, parameters);
        return new S3Request(method, rawPath, rawQuery, bucket, key, parameters, sentHeaders, headers, confidential);
    }

    public @Nullable String header(String name) {
        return headers.get(name);
    }

    public @Nullable String parameter(String name) {
        return parameters.get(name);
    }

    public boolean isRead() {
        return method.equals("GET") || method.equals("HEAD");
    }

    public boolean hasBody() {
        return headers.containsKey("transfer-encoding")
                || !headers.getOrDefault("content-length", "0").equals("0");
    }

    /** Turns a parameter's text into a header's bytes. */
    public static String asHeaderValue(String name, String text) {
        boolean ascii = true;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if ((c < ' ' && c != '\t') || c == 0x7f) {
                throw INVALID_ARGUMENT
                        .because(name + " must not hold control characters.")
                        .argument(name, text);
            }
            ascii &= c < 0x80;
        }
        return ascii ? text : new String(text.getBytes(UTF_8), ISO_8859_1);
    }

    /** The text of a header whose bytes must be UTF-8. */
    public static String asText(String name, String headerValue) {
        return PercentCoding.utf8(headerValue.getBytes(ISO_8859_1), headerValue.length())
                .orElseThrow(() ->
                        INVALID_ARGUMENT.because(name + " is not valid UTF-8.").argument(name, headerValue));
    }

    /** Reads a count from a header or a parameter. */
    public static long wholeNumber(String name, String text) {
        long number = Decimals.parse(text, 0, text.length());
        if (number < 0) {
            throw INVALID_ARGUMENT
                    .because(name + " must be a whole number, zero or more.")
                    .argument(name, text);
        }
        return number;
    }

    /** Leaves out the query and the headers, which hold credentials. */
    @Override
    public String toString() {
        return method + " /" + PercentCoding.encodePath(bucket + "/" + key);
    }

    private static String bucketInHost(String host, String domain) {
        if (domain.isEmpty()) {
            return "";
        }
        int colon = host.lastIndexOf(':');
        String name = (colon < 0 ? host : host.substring(0, colon)).toLowerCase(Locale.ROOT);
        return name.endsWith("." + domain) ? name.substring(0, name.length() - domain.length() - 1) : "";
    }

    private static Map<String, String> withParameters(Map<String, String> sent, Map<String, String> parameters) {
        Map<String, String> headers = HashMap.newHashMap(sent.size() + parameters.size());
        headers.putAll(sent);
        parameters.forEach((parameter, value) -> {
            String name = parameter.toLowerCase(Locale.ROOT);
            if (name.startsWith("x-amz-") && !isPlaceholderChecksum(name, value)) {
                if (!isToken(name)) {
                    throw INVALID_ARGUMENT
                            .because("The parameter " + parameter + " is not a valid header name.")
                            .argument(parameter, value);
                }
                headers.putIfAbsent(name, asHeaderValue(name, value));
            }
        });
        return headers;
    }

    private static boolean isToken(String name) {
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c <= ' ' || c >= 0x7f || ((c < 'a' || c > 'z') && "\"(),/:;<=>?@[\\]{}".indexOf(c) >= 0)) {
                return false;
            }
        }
        return true;
    }

    /** An SDK that presigns a PUT before it has the body may put the checksum of no bytes into the URL. */
    private static boolean isPlaceholderChecksum(String name, String value) {
        return name.equals("x-amz-sdk-checksum-algorithm")
                || (name.equals("x-amz-checksum-crc32") && value.equals("AAAAAA=="));
    }
}
