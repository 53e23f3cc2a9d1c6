package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;

import dev.cutset.access.AccessControlList;
import dev.cutset.access.AccessControlList.AclGrant;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.access.ObjectPermissions;
import dev.cutset.access.RequestedAcl;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.s3.http.RequestRights;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.AclArguments;
import dev.cutset.s3.operation.S3Operation.GetBucketAcl;
import dev.cutset.s3.operation.S3Operation.GetObjectAcl;
import dev.cutset.s3.operation.S3Operation.PutBucketAcl;
import dev.cutset.s3.operation.S3Operation.PutObjectAcl;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** The ACLs of buckets and objects. */
@Controller
record AclController(
        Buckets buckets,
        ObjectStore objects,
        BucketPermissions bucketPermissions,
        ObjectPermissions objectPermissions) {
    private static final String POLICY = "AccessControlPolicy";
    private static final String TYPED = " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=";

    @S3Mapping
    S3Reply get(GetBucketAcl request) {
        Bucket bucket = buckets.require(request.bucket());
        return replyWith(BucketPermissions.ownerOf(bucket), BucketPermissions.aclOf(bucket));
    }

    @S3Mapping
    S3Reply get(GetObjectAcl request, S3Exchange exchange) {
        StoredObject object = objects.require(request.bucket(), request.key(), request.version());
        exchange.access().confirm(object);
        Bucket bucket = exchange.access().bucket();
        return replyWith(
                ObjectPermissions.ownerOf(bucket, object.metadata()),
                ObjectPermissions.aclOf(bucket, object.metadata()));
    }

    @S3Mapping
    S3Reply put(PutBucketAcl request, S3Exchange exchange) {
        RequestRights rights = exchange.access();
        Bucket judged = rights.bucket();
        XmlElement policy = exchange.optionalXml(POLICY);
        RequestedAcl acl = AclArguments.of(exchange.request(), policy);
        requireSameOwner(policy, BucketPermissions.ownerOf(judged));
        buckets.change(request.bucket(), bucket -> {
            Bucket changed = bucketPermissions.withAcl(rights.confirm(bucket), acl);
            if (rights.identity().kind() == IdentityKind.BUCKET_KEY && !changed.equals(bucket)) {
                throw ACCESS_DENIED.because("A key that belongs to no user may not change a bucket's ACL.");
            }
            return changed;
        });
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply put(PutObjectAcl request, S3Exchange exchange) {
        RequestRights rights = exchange.access();
        objects.require(request.bucket(), request.key(), request.version());
        XmlElement policy = exchange.optionalXml(POLICY);
        RequestedAcl acl = AclArguments.of(exchange.request(), policy);
        rights.requireMayShare(rights.bucket(), acl);
        objects.update(request.bucket(), request.key(), request.version(), object -> {
            Bucket bucket = rights.confirm(buckets.require(request.bucket()));
            rights.confirm(object);
            requireSameOwner(policy, ObjectPermissions.ownerOf(bucket, object.metadata()));
            return object.withMetadata(objectPermissions.withAcl(bucket, object.metadata(), acl), object.modified());
        });
        return S3Reply.ok();
    }

    private static void requireSameOwner(@Nullable XmlElement policy, String owner) {
        XmlElement named = policy == null ? null : policy.optional("Owner");
        String id = named == null ? null : named.textOf("ID");
        if (id != null && !id.isBlank() && !id.strip().equals(owner)) {
            throw ACCESS_DENIED.because("An ACL cannot change the owner.");
        }
    }

    private static S3Reply replyWith(String owner, AccessControlList acl) {
        XmlWriter xml =
                OwnerXml.addTo(XmlWriter.document(POLICY), "Owner", owner).start("AccessControlList");
        for (AclGrant grant : acl.grants()) {
            xml.start("Grant");
            if (grant.isToGroup()) {
                xml.start("Grantee", TYPED + "\"Group\"").add("URI", AclArguments.GROUP_URIS.get(grant.grantee()));
            } else {
                xml.start("Grantee", TYPED + "\"CanonicalUser\"")
                        .add("ID", grant.grantee())
                        .add("DisplayName", grant.grantee());
            }
            xml.end().add("Permission", grant.permission()).end();
        }
        return S3Reply.ok().xml(xml);
    }
}
