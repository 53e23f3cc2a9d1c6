package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** The footers for further copies of blobs' shards. Recovery never takes one for a write that the log missed. */
@Component
public record CopyFooters(Catalog catalog) {
    public Footer of(Blob blob) {
        return ofAll(List.of(blob)).getFirst();
    }

    /** Like {@link #of}, with one query for all that belong to current versions. */
    public List<Footer> ofAll(List<Blob> blobs) {
        Map<UUID, StoredObject> current = new HashMap<>();
        catalog.objects()
                .atKeysOf(blobs.stream()
                        .filter(CopyFooters::isWholeObject)
                        .map(Blob::label)
                        .toList())
                .forEach(object -> current.put(object.id(), object));
        List<Footer> footers = new ArrayList<>();
        for (Blob blob : blobs) {
            BlobLabel label = blob.label();
            if (isWholeObject(blob)) {
                label = label.withMetadata(Optional.ofNullable(current.get(blob.owner()))
                        .or(() -> catalog.versions().ownerOf(blob))
                        .map(StoredObject::labelMetadata)
                        .orElse(Map.of()));
            }
            footers.add(new Footer(blob.id(), 0, blob.geometry(), blob.checksums(), 0, label));
        }
        return footers;
    }

    private static boolean isWholeObject(Blob blob) {
        return blob.part() == 0 && !blob.label().namesAPack();
    }
}
