package dev.cutset.recovery.merge;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Uploads;
import dev.cutset.recovery.restore.ShardSurvey;
import dev.cutset.recovery.restore.ShardSurvey.ListedBlob;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/** Finds again, by their footers, blobs that we have given to the collector and that a merge wants after all. */
final class ReleasedBlobs {
    private static final int PAGE_RECORDS = 1000;

    private final Catalog catalog;
    private final ShardSurvey survey;
    private final Runnable heartbeat;
    private final Map<UUID, List<Blob>> packs = new HashMap<>();

    ReleasedBlobs(Catalog catalog, ShardSurvey survey, Runnable heartbeat) {
        this.catalog = catalog;
        this.survey = survey;
        this.heartbeat = heartbeat;
    }

    /** The blobs that hold a version's bytes; none unless enough is left of each. */
    List<Blob> holding(StoredObject version) throws IOException {
        UUID owner = version.contentOwner();
        if (version.extent() == null) {
            return version.parts() == 0 ? ownedBy(owner) : asParts(ownedBy(owner), version);
        }
        List<Blob> pack = packs.get(owner);
        if (pack == null) {
            pack = ownedBy(owner);
            packs.put(owner, pack);
        }
        return pack;
    }

    /** Footers do not say which parts made an object, but its ETag does. */
    private static List<Blob> asParts(List<Blob> found, StoredObject version) {
        if (!Uploads.etagOf(found.stream().map(part -> part.label().etag()).toList())
                .equals(version.etag())) {
            return List.of();
        }
        List<Blob> parts = new ArrayList<>();
        long offset = 0;
        for (Blob part : found) {
            parts.add(part.atOffset(offset));
            offset += part.contentBytes();
        }
        return parts;
    }

    /** The last one of each part number. This reads all the garbage. */
    private List<Blob> ownedBy(UUID owner) throws IOException {
        Map<UUID, List<Slot>> slots = new HashMap<>();
        for (List<Garbage> page = catalog.garbage().scan(null, PAGE_RECORDS);
                !page.isEmpty();
                page = catalog.garbage().scan(page.getLast(), PAGE_RECORDS)) {
            heartbeat.run();
            page.stream()
                    .filter(garbage -> garbage.owner().equals(owner))
                    .forEach(garbage -> slots.computeIfAbsent(garbage.blob(), _ -> new ArrayList<>())
                            .addAll(garbage.slots()));
        }
        Map<Integer, Blob> byPart = new TreeMap<>();
        for (Map.Entry<UUID, List<Slot>> shards : slots.entrySet()) {
            heartbeat.run();
            survey.read(new ListedBlob(shards.getKey(), shards.getValue()))
                    .blob(catalog)
                    .filter(blob -> blob.slots().size() >= blob.code().k())
                    .ifPresent(blob -> byPart.merge(blob.part(), blob, ReleasedBlobs::later));
        }
        // The parts of a large object are released bit by bit.
        catalog.blobs().ownedBy(owner).forEach(blob -> byPart.put(blob.part(), blob));
        return List.copyOf(byPart.values());
    }

    private static Blob later(Blob one, Blob other) {
        return other.label().written().isAfter(one.label().written()) ? other : one;
    }
}
