package dev.cutset.s3.controller;

import dev.cutset.object.ObjectStore;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.S3Operation.DeleteObjectTagging;
import dev.cutset.s3.operation.S3Operation.GetObjectTagging;
import dev.cutset.s3.operation.S3Operation.PutObjectTagging;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import org.springframework.stereotype.Controller;

@Controller
record TaggingController(ObjectStore objects) {
    @S3Mapping
    S3Reply get(GetObjectTagging request) {
        XmlWriter xml = XmlWriter.document("Tagging").start("TagSet");
        ObjectTags.in(objects.require(request.bucket(), request.key()).metadata())
                .pairs()
                .forEach((key, value) ->
                        xml.start("Tag").add("Key", key).add("Value", value).end());
        return S3Reply.ok().xml(xml);
    }

    @S3Mapping
    S3Reply put(PutObjectTagging request, S3Exchange exchange) {
        objects.require(request.bucket(), request.key());
        retag(request.bucket(), request.key(), ObjectTags.of(exchange.xml("Tagging")));
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply delete(DeleteObjectTagging request) {
        retag(request.bucket(), request.key(), ObjectTags.none());
        return S3Reply.noContent();
    }

    private void retag(String bucket, String key, ObjectTags tags) {
        objects.update(bucket, key, object -> object.withMetadata(tags.storedIn(object.metadata()), object.modified()));
    }
}
