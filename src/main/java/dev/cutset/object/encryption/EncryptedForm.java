package dev.cutset.object.encryption;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.encryption.CipherMemory.CipherAllowance;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/** One object or part on its way in, with its fresh key. */
final class EncryptedForm extends StoredForm {
    private final AesKey key;
    private final AesKey objectKey;
    private final KeyEnvelope envelope;
    private final CipherMemory memory;
    private final AtomicBoolean used = new AtomicBoolean();

    /** The two keys differ only for a part. */
    EncryptedForm(AesKey key, AesKey objectKey, KeyEnvelope envelope, CipherMemory memory) {
        this.key = key;
        this.objectKey = objectKey;
        this.envelope = envelope;
        this.memory = memory;
    }

    @Override
    PendingBlob send(BlobStore blobs, CodeSpec code, long size, InputStream body) throws IOException {
        try (CipherAllowance _ = memory.allow(size)) {
            return blobs.receive(code, CipherSegments.storedBytes(size), encrypted(body, size));
        }
    }

    @Override
    public byte[] bytesOf(byte[] body) throws IOException {
        byte[] stored = new byte[(int) CipherSegments.storedBytes(body.length)];
        encrypted(new ByteArrayInputStream(body), body.length).readNBytes(stored, 0, stored.length);
        return stored;
    }

    /**
     * As at Amazon, only SSE-S3 keeps the MD5, which lets anyone who can list the bucket confirm a guess. A part that is sent
     * twice gets the same ETag either way, so a retry that overtakes its first attempt does not spoil the completion.
     */
    @Override
    public String etagOf(byte[] md5) {
        return HexFormat.of().formatHex(envelope.scheme() == EncryptionScheme.SSE_S3 ? md5 : objectKey.disguise(md5));
    }

    @Override
    public Map<String, String> storedIn(Map<String, String> metadata) {
        return envelope.storedIn(metadata);
    }

    private InputStream encrypted(InputStream body, long bodyBytes) {
        if (used.getAndSet(true)) {
            throw new IllegalStateException("A second body under one key would repeat its nonces");
        }
        return new EncryptingStream(body, bodyBytes, () -> new SegmentCipher(key, envelope.part(), bodyBytes));
    }
}
