package dev.cutset.object;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.TextForm;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** A bucket's tags. They are labels for its owner's use, and change nothing in how it behaves. */
public final class BucketTags {
    public static final BucketSetting<Map<String, String>> SETTING = new BucketSetting<>(
            "tags",
            new TextForm<>(
                    EntryJson::write,
                    text -> Collections.unmodifiableMap(new TreeMap<>(EntryJson.readMetadata(text)))));

    private BucketTags() {}

    /** In the order of their keys. */
    public static Map<String, String> of(Bucket bucket) {
        return bucket.get(SETTING).orElse(Map.of());
    }

    /** The bucket with these tags in place of its own. */
    public static Bucket given(Bucket bucket, Map<String, String> tags) {
        return bucket.with(SETTING, tags.isEmpty() ? null : tags);
    }
}
