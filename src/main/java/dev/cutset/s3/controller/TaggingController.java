package dev.cutset.s3.controller;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.ObjectStore;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.S3Operation.DeleteObjectTagging;
import dev.cutset.s3.operation.S3Operation.GetObjectTagging;
import dev.cutset.s3.operation.S3Operation.OnVersion;
import dev.cutset.s3.operation.S3Operation.PutObjectTagging;
import dev.cutset.s3.operation.TagSets;
import dev.cutset.s3.wire.S3Reply;
import org.springframework.stereotype.Controller;

@Controller
record TaggingController(ObjectStore objects) {
    @S3Mapping
    S3Reply get(GetObjectTagging request, S3Exchange exchange) {
        StoredObject object = objects.require(request.bucket(), request.key(), request.version());
        exchange.access().confirm(object);
        return S3Reply.ok()
                .header(VersionHeaders.VERSION, VersionHeaders.ofFound(object, request.version()))
                .xml(TagSets.document(ObjectTags.in(object.metadata()).pairs()));
    }

    @S3Mapping
    S3Reply put(PutObjectTagging request, S3Exchange exchange) {
        objects.require(request.bucket(), request.key(), request.version());
        return retag(request, exchange, ObjectTags.of(exchange.xml("Tagging")), S3Reply.ok());
    }

    @S3Mapping
    S3Reply delete(DeleteObjectTagging request, S3Exchange exchange) {
        return retag(request, exchange, ObjectTags.none(), S3Reply.noContent());
    }

    private S3Reply retag(OnVersion request, S3Exchange exchange, ObjectTags tags, S3Reply reply) {
        StoredObject tagged = objects.update(request.bucket(), request.key(), request.version(), object -> {
            exchange.access().confirm(object);
            return object.withMetadata(tags.storedIn(object.metadata()), object.modified());
        });
        return reply.header(VersionHeaders.VERSION, VersionHeaders.ofFound(tagged, request.version()));
    }
}
