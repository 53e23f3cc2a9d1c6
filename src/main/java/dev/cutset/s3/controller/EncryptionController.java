package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.SERVER_SIDE_ENCRYPTION_CONFIGURATION_NOT_FOUND;

import dev.cutset.object.Buckets;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.EncryptionHeaders;
import dev.cutset.s3.operation.EncryptionOperations;
import dev.cutset.s3.operation.EncryptionOperations.DeleteBucketEncryption;
import dev.cutset.s3.operation.EncryptionOperations.GetBucketEncryption;
import dev.cutset.s3.operation.EncryptionOperations.PutBucketEncryption;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import org.springframework.stereotype.Controller;

/** A bucket's default encryption. Changing it leaves the stored objects as they are. */
@Controller
record EncryptionController(Buckets buckets, ObjectEncryption encryption) {
    @S3Mapping
    S3Reply get(GetBucketEncryption request) {
        DefaultEncryption rule = buckets.require(request.bucket())
                .get(DefaultEncryption.SETTING)
                .orElseThrow(() -> SERVER_SIDE_ENCRYPTION_CONFIGURATION_NOT_FOUND
                        .because("The bucket has no default encryption.")
                        .with("BucketName", request.bucket()));
        XmlWriter xml = XmlWriter.document(EncryptionOperations.ROOT).start("Rule");
        if (rule.scheme() != null) {
            xml.start("ApplyServerSideEncryptionByDefault")
                    .add(
                            "SSEAlgorithm",
                            rule.scheme() == EncryptionScheme.SSE_S3
                                    ? EncryptionHeaders.AES_256
                                    : EncryptionHeaders.KMS)
                    .add("KMSMasterKeyID", rule.masterKey())
                    .end();
        }
        xml.add("BucketKeyEnabled", rule.bucketKeyEnabled());
        if (rule.blocksCustomerKeys()) {
            xml.start("BlockedEncryptionTypes").add("EncryptionType", "SSE-C").end();
        }
        return S3Reply.ok().xml(xml.end());
    }

    @S3Mapping
    S3Reply put(PutBucketEncryption request, S3Exchange exchange) {
        buckets.require(request.bucket());
        DefaultEncryption rule = EncryptionOperations.ruleIn(exchange.xml(EncryptionOperations.ROOT));
        encryption.requireUsable(rule);
        buckets.set(request.bucket(), DefaultEncryption.SETTING, rule);
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply delete(DeleteBucketEncryption request) {
        buckets.set(request.bucket(), DefaultEncryption.SETTING, null);
        return S3Reply.noContent();
    }
}
