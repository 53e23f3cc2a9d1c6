package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_ENCRYPTION_ALGORITHM;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.blob.Md5;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.EncryptionChoice.ByCustomerKey;
import dev.cutset.object.encryption.EncryptionChoice.ByMasterKey;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.MasterKeys;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads what a request says of encryption. No refusal repeats a customer's key. */
public final class EncryptionHeaders {
    public static final String SCHEME = "x-amz-server-side-encryption";
    public static final String MASTER_KEY = SCHEME + "-aws-kms-key-id";
    public static final String CUSTOMER = SCHEME + "-customer-";
    public static final String AES_256 = "AES256";
    public static final String KMS = "aws:kms";

    private static final String CONTEXT = SCHEME + "-context";
    private static final String SOURCE_CUSTOMER = "x-amz-copy-source-server-side-encryption-customer-";

    static final Set<String> ALL = Set.of(
            SCHEME,
            MASTER_KEY,
            CONTEXT,
            SCHEME + "-bucket-key-enabled",
            CUSTOMER + "algorithm",
            CUSTOMER + "key",
            CUSTOMER + "key-md5",
            SOURCE_CUSTOMER + "algorithm",
            SOURCE_CUSTOMER + "key",
            SOURCE_CUSTOMER + "key-md5");

    private EncryptionHeaders() {}

    static EncryptionChoice ofWrite(S3Request request) {
        return ofWrite(request.headers(), request.confidential());
    }

    /** The fields are headers, by their names in lower case. */
    public static EncryptionChoice ofWrite(Map<String, String> fields, boolean confidential) {
        String scheme = valueOf(fields, SCHEME);
        String masterKey = valueOf(fields, MASTER_KEY);
        AesKey customerKey = customerKey(fields, CUSTOMER, confidential);
        if (scheme != null && customerKey != null) {
            throw INVALID_ARGUMENT
                    .because("Ask for " + SCHEME + " or bring a customer's key, not both.")
                    .argument(SCHEME, scheme);
        }
        EncryptionScheme managed = scheme == null ? null : schemeNamed(scheme, SCHEME);
        for (String name : Set.of(MASTER_KEY, CONTEXT)) {
            if (managed != EncryptionScheme.SSE_KMS && valueOf(fields, name) != null) {
                throw INVALID_ARGUMENT
                        .because(name + " needs " + SCHEME + ": " + KMS + ".")
                        .argument(SCHEME, scheme);
            }
        }
        if (managed != null) {
            return new ByMasterKey(managed, masterKey == null ? null : MasterKeys.idIn(masterKey));
        }
        return customerKey == null ? new ByBucketDefault() : new ByCustomerKey(customerKey);
    }

    static EncryptionScheme schemeNamed(String name, String argument) {
        return switch (name) {
            case AES_256 -> EncryptionScheme.SSE_S3;
            case KMS -> EncryptionScheme.SSE_KMS;
            case "aws:kms:dsse", "aws:fsx", "aws:backup" ->
                throw UnsupportedFeatures.unimplemented("the encryption " + name);
            default ->
                throw INVALID_ARGUMENT
                        .because(argument + " must be " + AES_256 + " or " + KMS + ".")
                        .argument(argument, name);
        };
    }

    /** A read cannot choose an encryption. */
    static @Nullable AesKey ofRead(S3Request request) {
        String scheme = valueOf(request.headers(), SCHEME);
        if (scheme != null || valueOf(request.headers(), MASTER_KEY) != null) {
            throw INVALID_ARGUMENT
                    .because(SCHEME + " is for writes. A read needs no header, unless it brings a customer's key.")
                    .argument(SCHEME, scheme);
        }
        return ofUpload(request);
    }

    /** For a request on an open upload, whose encryption was chosen when it began. Some clients repeat that choice. */
    static @Nullable AesKey ofUpload(S3Request request) {
        return customerKey(request.headers(), CUSTOMER, request.confidential());
    }

    static @Nullable AesKey ofCopySource(S3Request request) {
        return customerKey(request.headers(), SOURCE_CUSTOMER, request.confidential());
    }

    private static @Nullable AesKey customerKey(Map<String, String> fields, String prefix, boolean confidential) {
        String algorithm = valueOf(fields, prefix + "algorithm");
        String key = valueOf(fields, prefix + "key");
        String md5 = valueOf(fields, prefix + "key-md5");
        if (algorithm == null && key == null && md5 == null) {
            return null;
        }
        if (!confidential) {
            throw INVALID_REQUEST.because("A customer's key (SSE-C) is accepted only over TLS, or from this machine.");
        }
        if (algorithm == null || key == null || md5 == null) {
            throw badField(
                    prefix + (algorithm == null ? "algorithm" : key == null ? "key" : "key-md5"),
                    "is missing: a customer's key comes with its algorithm and its MD5.");
        }
        if (!algorithm.equals(AES_256)) {
            throw INVALID_ENCRYPTION_ALGORITHM
                    .because(prefix + "algorithm must be " + AES_256 + ".")
                    .argument(prefix + "algorithm", null);
        }
        byte[] bytes = decoded(key);
        if (bytes.length != AesKey.BYTES) {
            throw badField(prefix + "key", "must be " + AesKey.BYTES + " bytes in Base64.");
        }
        if (!MessageDigest.isEqual(Md5.newDigest().digest(bytes), decoded(md5))) {
            throw badField(prefix + "key-md5", "is not the key's MD5 in Base64.");
        }
        return new AesKey(bytes);
    }

    private static S3Exception badField(String name, String problem) {
        return INVALID_ARGUMENT.because(name + " " + problem).argument(name, null);
    }

    private static byte[] decoded(String base64) {
        try {
            return Base64.getDecoder().decode(base64);
        } catch (IllegalArgumentException e) {
            return new byte[0];
        }
    }

    /** An empty value asks for nothing. */
    private static @Nullable String valueOf(Map<String, String> fields, String name) {
        String value = fields.get(name);
        return value == null || value.isEmpty() ? null : value;
    }
}
