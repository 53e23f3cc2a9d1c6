package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.encryption.ObjectEncryption;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import org.springframework.stereotype.Component;

/** Makes an earlier version the current one by copying it, so that no version is lost and the history keeps its order. */
@Component
public record VersionRestores(ObjectStore store, Uploads uploads, ObjectEncryption encryption) {
    /**
     * The copy has the given metadata, the version's parts, and the lock that its bucket gives any new version. An encrypted
     * version stays under its master key, whatever the bucket's default has become.
     */
    public StoredObject restore(StoredObject version, Precondition onCurrent) throws IOException {
        try (ObjectReader source = store.open(version.bucket(), version.key(), version.versionId())) {
            if (!source.object().id().equals(version.id())) {
                throw new StoreException(
                        StoreException.StoreProblem.NO_SUCH_VERSION, "The version has been overwritten.");
            }
            Map<String, String> metadata = VersionLock.NONE.storedIn(version.metadata());
            if (version.parts() > 0) {
                return copyParts(
                        source,
                        uploads.create(version.bucket(), version.key(), metadata, encryption.likeThatOf(version)),
                        onCurrent);
            }
            try (InputStream bytes = new StoredBody(source.unreserved(0, version.size()));
                    ReceivedBody<StoredObject> copy = store.receive(
                            version.bucket(),
                            version.key(),
                            version.size(),
                            bytes,
                            onCurrent,
                            encryption.likeThatOf(version))) {
                return copy.commit(metadata);
            }
        }
    }

    private StoredObject copyParts(ObjectReader source, Upload upload, Precondition onCurrent) throws IOException {
        try {
            for (Blob part : source.blobs()) {
                try (InputStream bytes = new StoredBody(source.unreserved(part.offset(), part.contentBytes()));
                        ReceivedBody<Blob> copy =
                                uploads.receivePart(upload, part.part(), part.contentBytes(), bytes)) {
                    copy.commit(part.label().metadata());
                }
            }
            return uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, upload.metadata()), onCurrent);
        } finally {
            uploads.abortIfOpen(upload);
        }
    }
}
