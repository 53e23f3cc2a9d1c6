package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.BUCKET_ALREADY_EXISTS;

import dev.cutset.access.BucketPermissions;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import dev.cutset.s3.http.RequestRights;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.AclArguments;
import dev.cutset.s3.operation.S3Operation.CreateBucket;
import dev.cutset.s3.operation.S3Operation.DeleteBucket;
import dev.cutset.s3.operation.S3Operation.GetBucketLocation;
import dev.cutset.s3.operation.S3Operation.HeadBucket;
import dev.cutset.s3.operation.S3Operation.ListBuckets;
import dev.cutset.s3.operation.TagSets;
import dev.cutset.s3.operation.UnsupportedFeatures;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

@Controller
record BucketController(Buckets buckets, BucketPermissions permissions) {
    /** Where every bucket says that it is. A signature for any region is accepted. */
    private static final String REGION = "us-east-1";

    private static final String LOCATION = "LocationConstraint";
    private static final String TAGS = "Tags";

    @S3Mapping
    S3Reply list(ListBuckets request, S3Exchange exchange) {
        List<Bucket> visible = buckets.list().stream()
                .filter(bucket -> bucket.name().startsWith(request.prefix()))
                .filter(bucket -> bucket.name().compareTo(request.after()) > 0)
                .filter(exchange.access()::isListed)
                .sorted(Comparator.comparing(Bucket::name))
                .toList();
        // No region is kept, so a bucket may have been created in whichever is asked for.
        String region = Objects.requireNonNullElse(request.region(), REGION);
        XmlWriter xml = OwnerXml.addTo(
                        XmlWriter.document("ListAllMyBucketsResult"),
                        "Owner",
                        exchange.access().identity().ownerId())
                .start("Buckets");
        visible.stream()
                .limit(request.maxBuckets())
                .forEach(bucket -> xml.start("Bucket")
                        .add("Name", bucket.name())
                        .add("CreationDate", bucket.created())
                        .add("BucketRegion", region)
                        .add("BucketArn", arnOf(bucket.name()))
                        .end());
        xml.end().add("Prefix", request.prefix().isEmpty() ? null : request.prefix());
        if (visible.size() > request.maxBuckets()) {
            xml.add("ContinuationToken", visible.get(request.maxBuckets() - 1).name());
        }
        return S3Reply.ok().xml(xml);
    }

    /** As on Amazon, creating one's own bucket again succeeds in the default region, and is an error in any other. */
    @S3Mapping
    S3Reply create(CreateBucket request, S3Exchange exchange) {
        XmlElement configuration = exchange.optionalXml("CreateBucketConfiguration");
        boolean namesRegion = namesRegion(configuration);
        RequestRights rights = exchange.access();
        FirstSettings wanted = new FirstSettings(
                request.objectLock(),
                tagsIn(configuration),
                AclArguments.inHeaders(exchange.request()),
                AclArguments.ownershipIn(exchange.request()));
        try {
            buckets.create(request.bucket(), bucket -> wanted.givenTo(bucket, rights, permissions));
        } catch (StoreException e) {
            if (e.kind() != StoreException.StoreProblem.BUCKET_EXISTS) {
                throw e;
            }
            Bucket existing = buckets.require(request.bucket());
            if (!rights.isListed(existing)) {
                throw BUCKET_ALREADY_EXISTS
                        .because("The bucket " + existing.name() + " belongs to someone else.")
                        .with("BucketName", existing.name());
            }
            if (namesRegion || !wanted.areMetBy(existing)) {
                throw e;
            }
        }
        return S3Reply.ok()
                .header("location", "/" + request.bucket())
                .header("x-amz-bucket-arn", arnOf(request.bucket()));
    }

    @S3Mapping
    S3Reply head(HeadBucket request) {
        buckets.require(request.bucket());
        return S3Reply.ok()
                .header("x-amz-bucket-region", REGION)
                .header("x-amz-bucket-arn", arnOf(request.bucket()))
                .header("x-amz-access-point-alias", false);
    }

    @S3Mapping
    S3Reply delete(DeleteBucket request) {
        buckets.delete(request.bucket());
        return S3Reply.noContent();
    }

    /** Empty means us-east-1. */
    @S3Mapping
    S3Reply location(GetBucketLocation request) {
        buckets.require(request.bucket());
        return S3Reply.ok().xml(XmlWriter.document(LOCATION));
    }

    private static Map<String, String> tagsIn(@Nullable XmlElement configuration) {
        XmlElement tags = configuration == null ? null : configuration.optional(TAGS);
        return tags == null ? Map.of() : TagSets.forBucket(TagSets.in(tags));
    }

    private static String arnOf(String bucket) {
        return "arn:aws:s3:::" + bucket;
    }

    private static boolean namesRegion(@Nullable XmlElement configuration) {
        boolean named = false;
        for (XmlElement setting : configuration == null ? List.<XmlElement>of() : configuration.children()) {
            if (setting.name().equals(LOCATION)) {
                named = !List.of("", REGION).contains(setting.text());
            } else if (!setting.name().equals(TAGS)
                    && (!setting.children().isEmpty() || !setting.text().isBlank())) {
                throw UnsupportedFeatures.unimplemented("<" + setting.name() + "> in a bucket's configuration");
            }
        }
        return named;
    }
}
