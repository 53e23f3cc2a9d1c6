package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.PRECONDITION_FAILED;

import dev.cutset.access.ObjectPermissions;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.s3.body.BodySpool;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.body.SizedBody;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.PartsQuery;
import dev.cutset.s3.operation.S3Operation.AbortMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CompleteMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CreateMultipartUpload;
import dev.cutset.s3.operation.S3Operation.ListParts;
import dev.cutset.s3.operation.S3Operation.UploadPart;
import dev.cutset.s3.operation.StorageClass;
import dev.cutset.s3.operation.UploadChecksum;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Controller;

@Controller
record MultipartController(
        Uploads uploads, RequestedLocks locks, ExpiryHeaders expiry, EncryptionReplies encryption, BodySpool spool) {
    @S3Mapping
    S3Reply create(CreateMultipartUpload request, S3Exchange exchange) {
        locks.check(request.bucket(), VersionLock.in(request.metadata()));
        Map<String, String> checksum =
                request.checksum() == null ? Map.of() : request.checksum().asHeaders();
        Map<String, String> metadata = new HashMap<>(request.metadata());
        metadata.putAll(checksum);
        metadata.putAll(exchange.access().permissionsOfNewObject());
        Upload upload = uploads.create(request.bucket(), request.key(), metadata, request.encryption());
        return S3Reply.ok()
                .headers(checksum)
                .headers(encryption.headers(
                        upload.bucket(), upload.metadata(), request.encryption().customerKey()))
                .headers(expiry.of(upload))
                .xml(XmlWriter.document("InitiateMultipartUploadResult")
                        .add("Bucket", upload.bucket())
                        .add("Key", upload.key())
                        .add("UploadId", upload.id()));
    }

    @S3Mapping
    S3Reply upload(UploadPart request, S3Exchange exchange) throws IOException {
        Upload upload = uploads.require(request.bucket(), request.key(), request.uploadId());
        Payload body = exchange.payload(UploadChecksum.algorithmIn(upload.metadata()));
        BlobLabel part;
        try (SizedBody sized = spool.measure(body);
                ReceivedBody<Blob> received = uploads.receivePart(
                        upload, request.partNumber(), sized.sizeBytes(), sized.bytes(), request.customerKey())) {
            Checksum verified = body.verify(received.md5());
            part = received.commit(ChecksumMetadata.storedIn(Map.of(), verified))
                    .label();
        }
        return S3Reply.ok()
                .header("etag", ETags.quoted(part.etag()))
                .headers(encryption.headers(part.bucket(), part.metadata(), request.customerKey()))
                .headers(ChecksumMetadata.headersOf(part.metadata()));
    }

    @S3Mapping
    S3Reply list(ListParts request, S3Exchange exchange) {
        Upload upload = uploads.require(request.bucket(), request.key(), request.uploadId());
        PartsQuery query = request.parts();
        List<Blob> found = uploads.parts(upload.id(), query.after(), query.limit() + 1);
        List<Blob> page = found.stream().limit(query.limit()).toList();
        XmlWriter xml = XmlWriter.document("ListPartsResult")
                .add("Bucket", upload.bucket())
                .add("Key", upload.key());
        describe(xml, exchange.access().bucket(), upload)
                .add("PartNumberMarker", query.after())
                .add(
                        "NextPartNumberMarker",
                        page.isEmpty() ? query.after() : page.getLast().part())
                .add("MaxParts", query.limit())
                .add("IsTruncated", !page.isEmpty() && found.size() > page.size());
        for (Blob part : page) {
            xml.start("Part")
                    .add("PartNumber", part.part())
                    .add("LastModified", part.label().written())
                    .add("ETag", ETags.quoted(part.label().etag()))
                    .add("Size", part.contentBytes());
            ChecksumMetadata.addTo(xml, part.label().metadata()).end();
        }
        return S3Reply.ok().headers(expiry.of(upload)).xml(xml);
    }

    @S3Mapping
    S3Reply complete(CompleteMultipartUpload request, S3Exchange exchange) {
        MultipartCompletion completion = new MultipartCompletion(request, exchange.xml("CompleteMultipartUpload"));
        StoredObject object;
        try {
            Upload upload = uploads.require(request.bucket(), request.key(), request.uploadId());
            encryption.checkCustomerKey(upload, request.customerKey());
            object = uploads.complete(
                    upload,
                    parts -> completion.assemble(upload, parts),
                    request.conditions().toReplace(request.key()));
        } catch (StoreException e) {
            // A client that never got the first answer sends the same request again, and gets the same answer.
            object = uploads.completed(request.bucket(), request.key(), request.uploadId())
                    .filter(completion::made)
                    .orElseThrow(() -> e);
        }
        XmlWriter xml = XmlWriter.document("CompleteMultipartUploadResult")
                .add("Location", exchange.url())
                .add("Bucket", object.bucket())
                .add("Key", object.key())
                .add("ETag", ETags.quoted(object.etag()))
                .add("ChecksumType", ChecksumMetadata.typeIn(object.metadata()));
        return S3Reply.ok()
                .header(VersionHeaders.VERSION, VersionHeaders.ofWritten(object))
                .headers(expiry.of(object))
                .headers(encryption.headers(object.bucket(), object.metadata(), request.customerKey()))
                .xml(ChecksumMetadata.addTo(xml, object.metadata()));
    }

    @S3Mapping
    S3Reply abort(AbortMultipartUpload request) {
        Upload upload = uploads.requireToAbort(request.bucket(), request.key(), request.uploadId());
        Instant expected = request.ifInitiatedAt();
        if (expected != null && expected.getEpochSecond() != upload.initiated().getEpochSecond()) {
            throw PRECONDITION_FAILED
                    .because("A precondition does not hold: the upload was begun at another time.")
                    .with("Condition", "x-amz-if-match-initiated-time");
        }
        uploads.abort(upload);
        return S3Reply.noContent();
    }

    /** What the listing of uploads and that of an upload's parts both say of it. */
    static XmlWriter describe(XmlWriter xml, Bucket bucket, Upload upload) {
        String owner = ObjectPermissions.ownerOf(bucket, upload.metadata());
        OwnerXml.addTo(OwnerXml.addTo(xml.add("UploadId", upload.id()), "Initiator", owner), "Owner", owner)
                .add("StorageClass", StorageClass.in(upload.metadata()));
        UploadChecksum checksum = UploadChecksum.in(upload.metadata());
        return checksum == null
                ? xml
                : xml.add("ChecksumAlgorithm", checksum.algorithm()).add("ChecksumType", checksum.type());
    }
}
