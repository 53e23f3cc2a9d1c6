package dev.cutset.object.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.catalog.entry.Upload;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a pass goes on. In each bucket it takes the versions first, and then the uploads. This is a stored format.
 *
 * @param key the first that is left among the versions; null once they are done
 * @param serial of the last version of that key that was judged and left; null to begin at its newest
 * @param upload the last one that was judged
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
record SweepPlace(
        String bucket,
        @Nullable String key,
        @Nullable Long serial,
        @Nullable Upload upload) {
    static SweepPlace startOf(String bucket) {
        return new SweepPlace(bucket, "", null, null);
    }

    SweepPlace atVersion(String next, @Nullable Long judged) {
        return new SweepPlace(bucket, next, judged, null);
    }

    SweepPlace atUploads() {
        return new SweepPlace(bucket, null, null, null);
    }

    SweepPlace after(Upload last) {
        return new SweepPlace(
                bucket, null, null, new Upload(last.id(), bucket, last.key(), last.initiated(), Map.of()));
    }
}
