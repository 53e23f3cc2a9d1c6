package dev.cutset.s3.controller;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.VersionLock;
import dev.cutset.s3.body.BodySpool;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.body.SizedBody;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.S3Operation.PutObject;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Reply;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.springframework.stereotype.Controller;

/** PUT of whole objects. */
@Controller
record WriteController(
        Buckets buckets,
        ObjectStore objects,
        RequestedLocks locks,
        ExpiryHeaders expiry,
        EncryptionReplies encryption,
        BodySpool spool) {

    @S3Mapping
    S3Reply put(PutObject request, S3Exchange exchange) throws IOException {
        locks.check(request.bucket(), VersionLock.in(request.metadata()));
        Map<String, String> metadata = new HashMap<>(request.metadata());
        metadata.putAll(exchange.access().permissionsOfNewObject());
        Payload body = exchange.payload(null);
        if (body.isOpenEnded()) {
            buckets.require(request.bucket()); // before the whole body is taken in
        }
        StoredObject object;
        try (SizedBody sized = spool.measure(body);
                ReceivedBody<StoredObject> received = objects.receive(
                        request.bucket(),
                        request.key(),
                        sized.sizeBytes(),
                        sized.bytes(),
                        request.conditions().toReplace(request.key()),
                        request.encryption())) {
            Checksum verified = body.verify(received.md5());
            exchange.access().confirmBucket();
            object = received.commit(ChecksumMetadata.storedIn(metadata, verified));
        }
        return S3Reply.ok()
                .header("etag", ETags.quoted(object.etag()))
                .header(VersionHeaders.VERSION, VersionHeaders.ofWritten(object))
                .headers(expiry.of(object))
                .headers(encryption.headers(
                        object.bucket(), object.metadata(), request.encryption().customerKey()))
                .headers(ChecksumMetadata.headersOf(object.metadata()))
                .header(Checksum.TYPE_HEADER, ChecksumMetadata.typeIn(object.metadata()));
    }
}
