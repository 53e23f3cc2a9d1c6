package dev.cutset.s3.controller;

import static dev.cutset.s3.operation.UnsupportedFeatures.OWNER;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.S3Operation.GetBucketAcl;
import dev.cutset.s3.operation.S3Operation.GetObjectAcl;
import dev.cutset.s3.operation.S3Operation.PutBucketAcl;
import dev.cutset.s3.operation.S3Operation.PutObjectAcl;
import dev.cutset.s3.operation.UnsupportedFeatures;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.util.List;
import org.springframework.stereotype.Controller;

/** Everything is private. An ACL can be read, and set to what it already is. */
@Controller
record AclController(Buckets buckets, ObjectStore objects) {
    private static final String FULL_CONTROL = "FULL_CONTROL";

    @S3Mapping
    S3Reply get(GetBucketAcl request) {
        buckets.require(request.bucket());
        return privateAcl();
    }

    @S3Mapping
    S3Reply get(GetObjectAcl request) {
        objects.require(request.bucket(), request.key(), request.version());
        return privateAcl();
    }

    @S3Mapping
    S3Reply put(PutBucketAcl request, S3Exchange exchange) {
        buckets.require(request.bucket());
        return acceptPrivate(exchange);
    }

    @S3Mapping
    S3Reply put(PutObjectAcl request, S3Exchange exchange) {
        objects.require(request.bucket(), request.key(), request.version());
        return acceptPrivate(exchange);
    }

    private static S3Reply privateAcl() {
        return S3Reply.ok()
                .xml(OwnerXml.addTo(XmlWriter.document("AccessControlPolicy"), "Owner")
                        .start("AccessControlList")
                        .start("Grant")
                        .start(
                                "Grantee",
                                " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"CanonicalUser\"")
                        .add("ID", OWNER)
                        .add("DisplayName", OWNER)
                        .end()
                        .add("Permission", FULL_CONTROL));
    }

    /** A header that asks for more than private has been refused already, as on every request. */
    private static S3Reply acceptPrivate(S3Exchange exchange) {
        XmlElement policy = exchange.optionalXml("AccessControlPolicy");
        S3Request request = exchange.request();
        if (policy == null
                && request.header("x-amz-acl") == null
                && request.header("x-amz-grant-full-control") == null) {
            throw INVALID_REQUEST.because("Give the ACL in the header x-amz-acl or in the body.");
        }
        if (policy != null && !isPrivate(policy.required("AccessControlList").all("Grant"))) {
            throw UnsupportedFeatures.unimplemented("ACLs other than private");
        }
        return S3Reply.ok();
    }

    private static boolean isPrivate(List<XmlElement> grants) {
        return grants.size() == 1
                && OWNER.equals(grants.getFirst().required("Grantee").textOf("ID"))
                && FULL_CONTROL.equals(grants.getFirst().textOf("Permission"));
    }
}
