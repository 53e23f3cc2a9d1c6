package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_TAG;
import static java.util.stream.Collectors.joining;

import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** An object's tags. They are kept in its metadata as the query string that the header {@code x-amz-tagging} holds. */
public record ObjectTags(SortedMap<String, String> pairs) {
    private static final String HEADER = "x-amz-tagging";
    private static final int MAX_TAGS = 10;
    private static final int MAX_KEY_CHARS = 128;
    private static final int MAX_VALUE_CHARS = 256;
    private static final Pattern ALLOWED = Pattern.compile("[\\p{L}\\p{M}\\p{Z}\\p{N}_.:/=+\\-@]*");

    public static ObjectTags none() {
        return new ObjectTags(new TreeMap<>());
    }

    public static ObjectTags in(Map<String, String> metadata) {
        ObjectTags tags = none();
        PercentCoding.decodeQuery(metadata.getOrDefault(HEADER, ""))
                .forEach(pair -> tags.pairs.put(pair.getKey(), pair.getValue()));
        return tags;
    }

    static ObjectTags of(S3Request request) {
        String header = request.header(HEADER);
        return header == null ? none() : checked(PercentCoding.decodeQuery(S3Request.asText(HEADER, header)));
    }

    public static ObjectTags of(XmlElement tagging) {
        return checked(tagging.required("TagSet").all("Tag").stream()
                .map(tag -> Map.entry(
                        tag.required("Key").text(), tag.required("Value").text()))
                .toList());
    }

    /** A copy of the metadata with these tags in place of its own. */
    public Map<String, String> storedIn(Map<String, String> metadata) {
        Map<String, String> tagged = new HashMap<>(metadata);
        tagged.remove(HEADER);
        if (!pairs.isEmpty()) {
            tagged.put(
                    HEADER,
                    pairs.entrySet().stream()
                            .map(pair ->
                                    PercentCoding.encode(pair.getKey()) + "=" + PercentCoding.encode(pair.getValue()))
                            .collect(joining("&")));
        }
        return tagged;
    }

    private static ObjectTags checked(List<Map.Entry<String, String>> given) {
        if (given.size() > MAX_TAGS) {
            throw INVALID_TAG.because("An object may have at most " + MAX_TAGS + " tags.");
        }
        ObjectTags tags = none();
        for (Map.Entry<String, String> pair : given) {
            String key = pair.getKey();
            String value = pair.getValue();
            if (key.isEmpty() || key.length() > MAX_KEY_CHARS || value.length() > MAX_VALUE_CHARS) {
                throw INVALID_TAG
                        .because("A tag's key has 1 to " + MAX_KEY_CHARS + " characters, and its value at most "
                                + MAX_VALUE_CHARS + ".")
                        .with("TagKey", key)
                        .with("TagValue", value);
            }
            if (!ALLOWED.matcher(key + value).matches() || key.startsWith("aws:")) {
                throw INVALID_TAG
                        .because(
                                "A tag may hold letters, digits, spaces and + - = . _ : / @, and its key may not begin with aws:.")
                        .with("TagKey", key)
                        .with("TagValue", value);
            }
            if (tags.pairs.put(key, value) != null) {
                throw INVALID_TAG.because("The tag " + key + " is given twice.").with("TagKey", key);
            }
        }
        return tags;
    }
}
