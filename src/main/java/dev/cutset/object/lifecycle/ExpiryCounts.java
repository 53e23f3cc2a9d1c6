package dev.cutset.object.lifecycle;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/** What this gateway has done under lifecycle rules since it started. */
@Component
public final class ExpiryCounts {
    public enum ExpiryCount {
        /** Versions, delete markers and uploads, once for each pass. */
        EXAMINED,
        /** Current versions that were removed, or covered with a delete marker. */
        CURRENT,
        /** Noncurrent versions and delete markers. */
        NONCURRENT,
        LONE_MARKER,
        UPLOAD,
        /** Versions that were due and stayed for their locks, once for each pass. */
        LOCKED,
        /** The size of the versions that are gone for good. */
        REMOVED_BYTES
    }

    private final Map<ExpiryCount, Long> counts = new ConcurrentHashMap<>();

    public long of(ExpiryCount count) {
        return counts.getOrDefault(count, 0L);
    }

    void add(ExpiryCount count, long more) {
        counts.merge(count, more, Long::sum);
    }
}
