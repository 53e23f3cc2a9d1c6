package dev.cutset.access;

import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.catalog.entry.EntryJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/** The policies that Cutset writes itself: four with names, and those of bucket keys. */
final class BuiltInPolicies {
    /** What reading a bucket has always meant. Adding to these lists would widen the rights of existing bucket keys. */
    private static final List<String> READING = List.of(
            "s3:GetBucketAcl",
            "s3:GetBucketLocation",
            "s3:GetBucketVersioning",
            "s3:GetObject",
            "s3:GetObjectAcl",
            "s3:GetObjectTagging",
            "s3:GetObjectVersion",
            "s3:GetObjectVersionAcl",
            "s3:GetObjectVersionTagging",
            "s3:ListBucket",
            "s3:ListBucketMultipartUploads",
            "s3:ListBucketVersions",
            "s3:ListMultipartUploadParts");

    /** Clients such as rclone create their bucket before each upload. The ACLs that such a key sets must be private. */
    private static final List<String> WRITING = List.of(
            "s3:AbortMultipartUpload",
            "s3:CreateBucket",
            "s3:DeleteObject",
            "s3:DeleteObjectTagging",
            "s3:PutBucketAcl",
            "s3:PutObject",
            "s3:PutObjectAcl",
            "s3:PutObjectTagging");

    /** A bucket key may do these only to the version "null", the one that an object has without versioning. */
    private static final List<String> WRITING_VERSIONS = List.of(
            "s3:DeleteObjectVersion",
            "s3:DeleteObjectVersionTagging",
            "s3:PutObjectVersionAcl",
            "s3:PutObjectVersionTagging");

    /** So that a document stays under its limit with the longest names. */
    private static final int BUCKETS_A_DOCUMENT = 50;

    static final Map<String, PolicyDocument> NAMED = Map.of(
            "readonly",
            allowingEverywhere(Stream.concat(
                            READING.stream(),
                            Stream.of(
                                    "s3:GetBucketObjectLockConfiguration",
                                    "s3:GetBucketTagging",
                                    "s3:GetObjectLegalHold",
                                    "s3:GetObjectRetention",
                                    "s3:ListAllMyBuckets"))
                    .sorted()
                    .toList()),
            "writeonly",
            allowingEverywhere(List.of(
                    "s3:AbortMultipartUpload", "s3:GetBucketLocation", "s3:ListMultipartUploadParts", "s3:PutObject")),
            "readwrite",
            allowingEverywhere(List.of("s3:*")),
            "bucket-creator",
            allowingEverywhere(List.of("s3:CreateBucket", "s3:ListAllMyBuckets")));

    private BuiltInPolicies() {}

    static List<AttachedPolicy> ofBucketKey(List<String> buckets, boolean writable) {
        return buckets.stream()
                .gather(Gatherers.windowFixed(BUCKETS_A_DOCUMENT))
                .map(some -> new AttachedPolicy("the key's list of buckets", allowingIn(some, writable)))
                .toList();
    }

    private static PolicyDocument allowingIn(List<String> buckets, boolean writable) {
        List<String> resources = buckets.stream()
                .flatMap(bucket -> Stream.of(bucket, bucket + "/*"))
                .map(PolicyDocument.ARN_PREFIX::concat)
                .toList();
        List<Map<String, Object>> statements = new ArrayList<>();
        List<String> actions =
                writable ? Stream.concat(READING.stream(), WRITING.stream()).toList() : READING;
        statements.add(Map.of("Effect", "Allow", "Action", actions, "Resource", resources));
        if (writable) {
            Map<String, Object> nullVersion = Map.of("StringEquals", Map.of("s3:VersionId", "null"));
            statements.add(Map.of(
                    "Effect", "Allow", "Action", WRITING_VERSIONS, "Resource", resources, "Condition", nullVersion));
        }
        return documentOf(statements);
    }

    private static PolicyDocument allowingEverywhere(List<String> actions) {
        return documentOf(
                List.of(Map.of("Effect", "Allow", "Action", actions, "Resource", PolicyDocument.ARN_PREFIX + "*")));
    }

    private static PolicyDocument documentOf(List<Map<String, Object>> statements) {
        return PolicyDocument.parse(EntryJson.write(Map.of("Version", "2012-10-17", "Statement", statements)));
    }
}
