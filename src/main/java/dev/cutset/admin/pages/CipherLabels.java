package dev.cutset.admin.pages;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.KeyEnvelope;
import dev.cutset.object.encryption.ObjectEncryption;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Says how an object is encrypted. Templates call this as {@code ciphers}. */
@Component
record CipherLabels(ObjectEncryption encryption) {
    /** Null for an object that is stored in clear. */
    public @Nullable String of(StoredObject version) {
        KeyEnvelope envelope = KeyEnvelope.in(version.metadata());
        if (envelope == null) {
            return null;
        }
        String scheme = envelope.scheme().name().replace('_', '-');
        return envelope.scheme() == EncryptionScheme.SSE_C
                ? scheme
                        + ", under a key that only its writer has. Without that key it cannot be downloaded, shared or restored."
                : scheme
                        + encryption
                                .masterKeyOf(version.bucket(), envelope)
                                .map(id -> ", under the master key " + id)
                                .orElse("");
    }

    public boolean needsCustomerKey(StoredObject version) {
        KeyEnvelope envelope = KeyEnvelope.in(version.metadata());
        return envelope != null && envelope.scheme() == EncryptionScheme.SSE_C;
    }

    StoredObject requireReadable(StoredObject version) {
        if (needsCustomerKey(version)) {
            throw new BadInputException(
                    "It is encrypted under a key that only its writer has (SSE-C). Use an S3 client that brings that key.");
        }
        return version;
    }
}
