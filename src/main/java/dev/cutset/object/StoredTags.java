package dev.cutset.object;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** An object's tags are kept in its metadata, as the query string that S3's header of the same name holds. */
public final class StoredTags {
    public static final String METADATA_KEY = "x-amz-tagging";

    private StoredTags() {}

    public static SortedMap<String, String> in(Map<String, String> metadata) {
        SortedMap<String, String> tags = new TreeMap<>();
        for (String pair : metadata.getOrDefault(METADATA_KEY, "").split("&", -1)) {
            String[] halves = pair.split("=", 2);
            if (!pair.isEmpty()) {
                tags.put(
                        URLDecoder.decode(halves[0], UTF_8),
                        halves.length == 1 ? "" : URLDecoder.decode(halves[1], UTF_8));
            }
        }
        return tags;
    }
}
