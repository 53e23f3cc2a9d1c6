package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_TAG;

import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** Amazon's limits on the tags of objects and buckets, and their XML. */
public final class TagSets {
    private static final int MAX_OF_AN_OBJECT = 10;
    private static final int MAX_OF_A_BUCKET = 50;
    private static final int MAX_KEY_CHARS = 128;
    private static final int MAX_VALUE_CHARS = 256;
    private static final Pattern ALLOWED = Pattern.compile("[\\p{L}\\p{M}\\p{Z}\\p{N}_.:/=+\\-@]*");

    private TagSets() {}

    public static SortedMap<String, String> forObject(Collection<Map.Entry<String, String>> given) {
        return checked(given, "An object", MAX_OF_AN_OBJECT);
    }

    public static SortedMap<String, String> forBucket(Collection<Map.Entry<String, String>> given) {
        return checked(given, "A bucket", MAX_OF_A_BUCKET);
    }

    /** The {@code Tag} elements of this one, unchecked. */
    public static List<Map.Entry<String, String>> in(XmlElement parent) {
        return parent.all("Tag").stream()
                .map(tag -> Map.entry(
                        tag.required("Key").text(), tag.required("Value").text()))
                .toList();
    }

    public static XmlWriter document(Map<String, String> tags) {
        return addTo(XmlWriter.document("Tagging").start("TagSet"), tags);
    }

    public static XmlWriter addTo(XmlWriter xml, Map<String, String> tags) {
        tags.forEach((key, value) ->
                xml.start("Tag").add("Key", key).add("Value", value).end());
        return xml;
    }

    private static SortedMap<String, String> checked(
            Collection<Map.Entry<String, String>> given, String holder, int most) {
        if (given.size() > most) {
            throw INVALID_TAG.because(holder + " may have at most " + most + " tags.");
        }
        SortedMap<String, String> tags = new TreeMap<>();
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
            if (tags.put(key, value) != null) {
                throw INVALID_TAG.because("The tag " + key + " is given twice.").with("TagKey", key);
            }
        }
        return tags;
    }
}
