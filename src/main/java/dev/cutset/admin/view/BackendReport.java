package dev.cutset.admin.view;

import dev.cutset.catalog.entry.BackendState;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of one backend. These components are the fields of {@code GET /api/v1/backends}.
 *
 * @param url empty, like the zone, if this gateway's settings no longer name the backend
 * @param usedBytes the payload of the shards that the catalog places on it
 * @param problem why it is out, or takes no writes
 * @param capacityBytes null, like the free bytes, if it cannot be reached or cannot tell
 * @param errors calls from this gateway that failed since it started
 * @param helperBytes what it has ever sent for repairs
 */
public record BackendReport(
        String name,
        String url,
        String zone,
        BackendState state,
        long shards,
        long usedBytes,
        Instant since,
        @Nullable String problem,
        @Nullable Long capacityBytes,
        @Nullable Long freeBytes,
        long errors,
        long helperBytes) {}
