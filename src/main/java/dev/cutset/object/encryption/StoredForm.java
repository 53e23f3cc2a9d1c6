package dev.cutset.object.encryption;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.coding.CodeSpec;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/** How one body is to be stored: in clear, as here, or under a key that was drawn for it alone. */
public sealed class StoredForm permits EncryptedForm {
    public static final StoredForm CLEAR = new StoredForm();

    private static final long MAX_BODY_BYTES = 5L << 30;

    StoredForm() {}

    /** The blob's MD5 is that of the body. */
    public final PendingBlob receive(BlobStore blobs, CodeSpec code, long size, InputStream body) throws IOException {
        if (size > MAX_BODY_BYTES) {
            throw new StoreException(
                    StoreProblem.TOO_LARGE, "One upload holds at most 5 GiB. Upload larger objects in parts.");
        }
        return send(blobs, code, size, body);
    }

    PendingBlob send(BlobStore blobs, CodeSpec code, long size, InputStream body) throws IOException {
        return blobs.receive(code, size, body);
    }

    /** In place of {@link #receive}, for a body that is in memory. */
    public byte[] bytesOf(byte[] body) throws IOException {
        return body;
    }

    public String etagOf(byte[] md5) {
        return HexFormat.of().formatHex(md5);
    }

    /** The metadata, with what it takes to read the body again, and without what belonged to another's. */
    public Map<String, String> storedIn(Map<String, String> metadata) {
        if (!CipherSegments.isEncrypted(metadata)) {
            return metadata;
        }
        Map<String, String> clear = new HashMap<>(metadata);
        clear.remove(CipherSegments.ENVELOPE);
        return clear;
    }
}
