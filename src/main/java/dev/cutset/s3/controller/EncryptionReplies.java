package dev.cutset.s3.controller;

import static dev.cutset.s3.operation.EncryptionHeaders.AES_256;
import static dev.cutset.s3.operation.EncryptionHeaders.CUSTOMER;
import static dev.cutset.s3.operation.EncryptionHeaders.KMS;
import static dev.cutset.s3.operation.EncryptionHeaders.MASTER_KEY;
import static dev.cutset.s3.operation.EncryptionHeaders.SCHEME;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.object.encryption.ObjectEncryption;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Tells a client how an object, an upload or a part is encrypted. */
@Component
record EncryptionReplies(ObjectEncryption encryption) {
    /** Whoever lacks a customer's key gets none of its object's headers, nor whether a condition holds. */
    void requireCustomerKey(StoredObject object, @Nullable AesKey customerKey) {
        encryption.checkCustomerKey(object.bucket(), object.metadata(), customerKey);
    }

    /** A completion needs no key, but one that it brings must be the upload's. */
    void checkCustomerKey(Upload upload, @Nullable AesKey customerKey) {
        if (customerKey != null) {
            encryption.checkCustomerKey(upload.bucket(), upload.metadata(), customerKey);
        }
    }

    Map<String, String> headers(String bucket, Map<String, String> metadata, @Nullable AesKey customerKey) {
        KeyEnvelope envelope = KeyEnvelope.in(metadata);
        if (envelope == null) {
            return Map.of();
        }
        return switch (envelope.scheme()) {
            case SSE_S3 -> Map.of(SCHEME, AES_256);
            case SSE_KMS ->
                encryption
                        .masterKeyOf(bucket, envelope)
                        .map(id -> Map.of(SCHEME, KMS, MASTER_KEY, id))
                        .orElse(Map.of(SCHEME, KMS));
            case SSE_C ->
                customerKey == null
                        ? Map.of(CUSTOMER + "algorithm", AES_256)
                        : Map.of(CUSTOMER + "algorithm", AES_256, CUSTOMER + "key-md5", customerKey.md5Base64());
        };
    }
}
