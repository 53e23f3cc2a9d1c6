package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.MasterKeys;
import dev.cutset.s3.operation.S3Operation.OnBucket;
import dev.cutset.s3.wire.XmlElement;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** The operations on a bucket's default encryption. */
public final class EncryptionOperations {
    public static final String ROOT = "ServerSideEncryptionConfiguration";

    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "encryption").is(GetBucketEncryption.class, bucket(GetBucketEncryption::new)),
            on("PUT", BUCKET, "encryption").is(PutBucketEncryption.class, bucket(PutBucketEncryption::new)),
            on("DELETE", BUCKET, "encryption").is(DeleteBucketEncryption.class, bucket(DeleteBucketEncryption::new)));

    public record GetBucketEncryption(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:GetEncryptionConfiguration";
        }
    }

    public record PutBucketEncryption(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutEncryptionConfiguration";
        }
    }

    public record DeleteBucketEncryption(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutEncryptionConfiguration";
        }
    }

    private EncryptionOperations() {}

    public static DefaultEncryption ruleIn(XmlElement configuration) {
        XmlElement rule = configuration.required("Rule");
        XmlElement byDefault = rule.optional("ApplyServerSideEncryptionByDefault");
        XmlElement blocked = rule.optional("BlockedEncryptionTypes");
        if (byDefault == null && blocked == null) {
            throw MALFORMED_XML.because("<Rule> lacks <ApplyServerSideEncryptionByDefault>.");
        }
        EncryptionScheme scheme = byDefault == null
                ? null
                : EncryptionHeaders.schemeNamed(
                        byDefault.required("SSEAlgorithm").text().strip(), "SSEAlgorithm");
        String masterKey = Objects.requireNonNullElse(byDefault == null ? null : byDefault.textOf("KMSMasterKeyID"), "")
                .strip();
        if (!masterKey.isEmpty() && scheme != EncryptionScheme.SSE_KMS) {
            throw INVALID_ARGUMENT
                    .because("KMSMasterKeyID needs the SSEAlgorithm " + EncryptionHeaders.KMS + ".")
                    .argument("KMSMasterKeyID", masterKey);
        }
        return new DefaultEncryption(
                scheme,
                masterKey.isEmpty() ? null : MasterKeys.idIn(masterKey),
                Boolean.parseBoolean(
                        String.valueOf(rule.textOf("BucketKeyEnabled")).strip()),
                blocked != null && blocksCustomerKeys(blocked));
    }

    private static boolean blocksCustomerKeys(XmlElement blocked) {
        List<String> types = blocked.all("EncryptionType").stream()
                .map(type -> type.text().strip())
                .toList();
        if (!Set.of("NONE", "SSE-C").containsAll(types)) {
            throw MALFORMED_XML.because("<EncryptionType> must be SSE-C or NONE.");
        }
        return types.contains("SSE-C");
    }
}
