package dev.cutset.s3.controller;

import static dev.cutset.access.BucketPermissions.OWNERSHIP;
import static dev.cutset.access.BucketPermissions.POLICY;
import static dev.cutset.access.BucketPermissions.PUBLIC_ACCESS_BLOCK;
import static dev.cutset.s3.wire.S3Error.MALFORMED_POLICY;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_BUCKET_POLICY;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_PUBLIC_ACCESS_BLOCK_CONFIGURATION;
import static dev.cutset.s3.wire.S3Error.OWNERSHIP_CONTROLS_NOT_FOUND;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.BucketPermissions;
import dev.cutset.access.ObjectOwnership;
import dev.cutset.access.PublicAccessBlock;
import dev.cutset.access.policy.InvalidPolicyException;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.PermissionOperations.DeleteBucketOwnershipControls;
import dev.cutset.s3.operation.PermissionOperations.DeleteBucketPolicy;
import dev.cutset.s3.operation.PermissionOperations.DeletePublicAccessBlock;
import dev.cutset.s3.operation.PermissionOperations.GetBucketOwnershipControls;
import dev.cutset.s3.operation.PermissionOperations.GetBucketPolicy;
import dev.cutset.s3.operation.PermissionOperations.GetBucketPolicyStatus;
import dev.cutset.s3.operation.PermissionOperations.GetPublicAccessBlock;
import dev.cutset.s3.operation.PermissionOperations.PutBucketOwnershipControls;
import dev.cutset.s3.operation.PermissionOperations.PutBucketPolicy;
import dev.cutset.s3.operation.PermissionOperations.PutPublicAccessBlock;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Controller;

/** A bucket's policy, ownership controls and public access block. */
@Controller
record PermissionController(Buckets buckets) {
    private static final String BLOCK = "PublicAccessBlockConfiguration";
    private static final List<String> BLOCK_FLAGS =
            List.of("BlockPublicAcls", "IgnorePublicAcls", "BlockPublicPolicy", "RestrictPublicBuckets");

    @S3Mapping
    S3Reply get(GetBucketPolicy request) {
        byte[] json = buckets.require(request.bucket())
                .get(POLICY)
                .orElseThrow(() -> NO_SUCH_BUCKET_POLICY
                        .because("The bucket has no policy.")
                        .with("BucketName", request.bucket()))
                .text()
                .getBytes(UTF_8);
        return S3Reply.ok()
                .header("content-type", "application/json")
                .header("content-length", json.length)
                .body(sink -> sink.write(ByteBuffer.wrap(json)));
    }

    @S3Mapping
    S3Reply put(PutBucketPolicy request, S3Exchange exchange) {
        exchange.access().bucket(); // A missing bucket comes before a bad policy.
        byte[] body = exchange.smallBody();
        String text = PercentCoding.utf8(body, body.length)
                .orElseThrow(() -> MALFORMED_POLICY.because("The policy is not valid UTF-8."));
        try {
            PolicyDocument policy = PolicyDocument.parseForBucket(request.bucket(), text);
            change(exchange, bucket -> BucketPermissions.withPolicy(bucket, policy));
        } catch (InvalidPolicyException e) {
            throw MALFORMED_POLICY.because(String.valueOf(e.getMessage()));
        }
        return S3Reply.noContent();
    }

    @S3Mapping
    S3Reply delete(DeleteBucketPolicy request, S3Exchange exchange) {
        change(exchange, bucket -> BucketPermissions.withPolicy(bucket, null));
        return S3Reply.noContent();
    }

    @S3Mapping
    S3Reply get(GetBucketPolicyStatus request) {
        boolean isPublic = BucketPermissions.isPublic(buckets.require(request.bucket()));
        return S3Reply.ok().xml(XmlWriter.document("PolicyStatus").add("IsPublic", isPublic));
    }

    @S3Mapping
    S3Reply get(GetBucketOwnershipControls request) {
        ObjectOwnership rule = buckets.require(request.bucket())
                .get(OWNERSHIP)
                .orElseThrow(() -> OWNERSHIP_CONTROLS_NOT_FOUND
                        .because("The bucket has no ownership controls.")
                        .with("BucketName", request.bucket()));
        return S3Reply.ok()
                .xml(XmlWriter.document("OwnershipControls").start("Rule").add("ObjectOwnership", rule.word()));
    }

    @S3Mapping
    S3Reply put(PutBucketOwnershipControls request, S3Exchange exchange) {
        XmlElement word = exchange.xml("OwnershipControls").required("Rule").required("ObjectOwnership");
        ObjectOwnership rule = ObjectOwnership.named(word.text().strip())
                .orElseThrow(() -> MALFORMED_XML.because(
                        "<ObjectOwnership> must be BucketOwnerEnforced, BucketOwnerPreferred or ObjectWriter."));
        change(exchange, bucket -> BucketPermissions.withOwnership(bucket, rule));
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply delete(DeleteBucketOwnershipControls request, S3Exchange exchange) {
        change(exchange, bucket -> BucketPermissions.withOwnership(bucket, null));
        return S3Reply.noContent();
    }

    @S3Mapping
    S3Reply get(GetPublicAccessBlock request) {
        PublicAccessBlock block = buckets.require(request.bucket())
                .get(PUBLIC_ACCESS_BLOCK)
                .orElseThrow(() -> NO_SUCH_PUBLIC_ACCESS_BLOCK_CONFIGURATION
                        .because("The bucket has no public access block.")
                        .with("BucketName", request.bucket()));
        return S3Reply.ok()
                .xml(XmlWriter.document(BLOCK)
                        .add("BlockPublicAcls", block.blockPublicAcls())
                        .add("IgnorePublicAcls", block.ignorePublicAcls())
                        .add("BlockPublicPolicy", block.blockPublicPolicy())
                        .add("RestrictPublicBuckets", block.restrictPublicBuckets()));
    }

    @S3Mapping
    S3Reply put(PutPublicAccessBlock request, S3Exchange exchange) {
        PublicAccessBlock block = blockIn(exchange.xml(BLOCK));
        change(exchange, bucket -> bucket.with(PUBLIC_ACCESS_BLOCK, block));
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply delete(DeletePublicAccessBlock request, S3Exchange exchange) {
        change(exchange, bucket -> bucket.with(PUBLIC_ACCESS_BLOCK, null));
        return S3Reply.noContent();
    }

    private void change(S3Exchange exchange, UnaryOperator<Bucket> change) {
        buckets.change(
                exchange.access().bucket().name(),
                bucket -> change.apply(exchange.access().confirm(bucket)));
    }

    static PublicAccessBlock blockIn(XmlElement flags) {
        for (XmlElement flag : flags.children()) {
            if (!BLOCK_FLAGS.contains(flag.name())) {
                throw MALFORMED_XML.because("<" + BLOCK + "> may hold only " + String.join(", ", BLOCK_FLAGS) + ".");
            }
        }
        return new PublicAccessBlock(
                isSet(flags, "BlockPublicAcls"),
                isSet(flags, "IgnorePublicAcls"),
                isSet(flags, "BlockPublicPolicy"),
                isSet(flags, "RestrictPublicBuckets"));
    }

    private static boolean isSet(XmlElement flags, String name) {
        String text = flags.textOf(name);
        if (text != null && !text.strip().matches("(?i)true|false")) {
            throw MALFORMED_XML.because("<" + name + "> must be true or false.");
        }
        return text != null && Boolean.parseBoolean(text.strip());
    }
}
