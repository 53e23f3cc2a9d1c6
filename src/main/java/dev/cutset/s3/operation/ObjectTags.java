package dev.cutset.s3.operation;

import static java.util.stream.Collectors.joining;

import dev.cutset.object.StoredTags;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** An object's tags. They are kept in its metadata as the query string that the header {@code x-amz-tagging} holds. */
public record ObjectTags(SortedMap<String, String> pairs) {
    private static final String HEADER = StoredTags.METADATA_KEY;

    public static ObjectTags none() {
        return new ObjectTags(new TreeMap<>());
    }

    public static ObjectTags in(Map<String, String> metadata) {
        return new ObjectTags(StoredTags.in(metadata));
    }

    static ObjectTags of(S3Request request) {
        String header = request.header(HEADER);
        return header == null
                ? none()
                : new ObjectTags(TagSets.forObject(PercentCoding.decodeQuery(S3Request.asText(HEADER, header))));
    }

    public static ObjectTags of(XmlElement tagging) {
        return new ObjectTags(TagSets.forObject(TagSets.in(tagging.required("TagSet"))));
    }

    /** A copy of the metadata with these tags in place of its own. */
    public Map<String, String> storedIn(Map<String, String> metadata) {
        Map<String, String> tagged = new HashMap<>(metadata);
        tagged.remove(HEADER);
        if (!pairs.isEmpty()) {
            tagged.put(HEADER, asQuery());
        }
        return tagged;
    }

    /** As in the header {@code x-amz-tagging}. */
    public String asQuery() {
        return pairs.entrySet().stream()
                .map(pair -> PercentCoding.encode(pair.getKey()) + "=" + PercentCoding.encode(pair.getValue()))
                .collect(joining("&"));
    }
}
