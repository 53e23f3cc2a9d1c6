package dev.cutset.object;

import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import org.springframework.stereotype.Component;

/** Makes an earlier version the current one by copying it, so that no version is lost and the history keeps its order. */
@Component
public record VersionRestores(ObjectStore store, Uploads uploads) {
    /** The copy has the version's metadata and parts, and the lock that its bucket gives any new version. */
    public StoredObject restore(String bucket, String key, VersionId version, Precondition onCurrent)
            throws IOException {
        try (ObjectReader source = store.open(bucket, key, version)) {
            StoredObject original = source.object();
            Map<String, String> metadata = VersionLock.NONE.storedIn(original.metadata());
            if (original.parts() > 0) {
                return copyParts(source, metadata, onCurrent);
            }
            try (InputStream bytes = new StoredBody(source.unreserved(0, original.size()));
                    ReceivedBody<StoredObject> copy = store.receive(bucket, key, original.size(), bytes, onCurrent)) {
                return copy.commit(metadata);
            }
        }
    }

    private StoredObject copyParts(ObjectReader source, Map<String, String> metadata, Precondition onCurrent)
            throws IOException {
        Upload upload = uploads.create(source.object().bucket(), source.object().key(), metadata);
        try {
            for (Blob part : source.blobs()) {
                try (InputStream bytes = new StoredBody(source.unreserved(part.offset(), part.size()));
                        ReceivedBody<Blob> copy = uploads.receivePart(upload, part.part(), part.size(), bytes)) {
                    copy.commit(part.label().metadata());
                }
            }
            return uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, metadata), onCurrent);
        } finally {
            uploads.abortIfOpen(upload);
        }
    }
}
