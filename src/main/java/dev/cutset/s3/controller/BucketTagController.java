package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.NO_SUCH_TAG_SET;

import dev.cutset.object.BucketTags;
import dev.cutset.object.Buckets;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.BucketTagOperations.DeleteBucketTagging;
import dev.cutset.s3.operation.BucketTagOperations.GetBucketTagging;
import dev.cutset.s3.operation.BucketTagOperations.PutBucketTagging;
import dev.cutset.s3.operation.TagSets;
import dev.cutset.s3.wire.S3Reply;
import java.util.Map;
import org.springframework.stereotype.Controller;

@Controller
record BucketTagController(Buckets buckets) {
    @S3Mapping
    S3Reply get(GetBucketTagging request) {
        Map<String, String> tags = BucketTags.of(buckets.require(request.bucket()));
        if (tags.isEmpty()) {
            throw NO_SUCH_TAG_SET.because("The bucket has no tags.").with("BucketName", request.bucket());
        }
        return S3Reply.ok().xml(TagSets.document(tags));
    }

    @S3Mapping
    S3Reply put(PutBucketTagging request, S3Exchange exchange) {
        buckets.require(request.bucket());
        Map<String, String> tags =
                TagSets.forBucket(TagSets.in(exchange.xml("Tagging").required("TagSet")));
        buckets.change(request.bucket(), bucket -> BucketTags.given(bucket, tags));
        return S3Reply.noContent();
    }

    @S3Mapping
    S3Reply delete(DeleteBucketTagging request) {
        buckets.change(request.bucket(), bucket -> BucketTags.given(bucket, Map.of()));
        return S3Reply.noContent();
    }
}
