package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.util.Map;

/** Makes the footer for a further copy of a blob's shard from what the catalog knows. */
public final class Footers {
    /** Behind the end of any log, so that recovery never takes a rebuilt shard for a write that the log missed. */
    private static final long ALREADY_LOGGED = 0;

    private Footers() {}

    public static Footer of(Blob blob, Catalog catalog) {
        Map<String, String> metadata = blob.part() > 0
                ? blob.metadata()
                : catalog.objects()
                        .find(blob.bucket(), blob.key())
                        .filter(object -> object.id().equals(blob.owner()))
                        .map(StoredObject::metadata)
                        .orElse(Map.of());
        BlobLabel label = new BlobLabel(
                ALREADY_LOGGED,
                blob.owner(),
                blob.part(),
                blob.bucket(),
                blob.key(),
                blob.written(),
                blob.etag(),
                metadata);
        return new Footer(blob.id(), 0, blob.geometry(), blob.checksums(), label);
    }
}
