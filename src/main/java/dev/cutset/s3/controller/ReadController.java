package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.INVALID_PART;
import static dev.cutset.s3.wire.S3Error.SLOW_DOWN;

import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionLock;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.http.RequestRights;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.ByteRange;
import dev.cutset.s3.operation.ObjectMetadata;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.PartsQuery;
import dev.cutset.s3.operation.ReadOptions;
import dev.cutset.s3.operation.RequestConditions;
import dev.cutset.s3.operation.S3Operation.GetObject;
import dev.cutset.s3.operation.S3Operation.GetObjectAttributes;
import dev.cutset.s3.operation.S3Operation.HeadObject;
import dev.cutset.s3.operation.S3Operation.ListObjectAnnotations;
import dev.cutset.s3.operation.StorageClass;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** GET and HEAD of an object, and its attributes. */
@Controller
record ReadController(ObjectStore objects, Uploads uploads, ExpiryHeaders expiry, EncryptionReplies encryption) {
    private static final int NOT_MODIFIED = 304;

    /** What a read is answered with, and which bytes of the object follow it. */
    private record ReadAnswer(S3Reply head, ByteRange bytes) {}

    @S3Mapping
    S3Reply head(HeadObject request, S3Exchange exchange) {
        StoredObject object = objects.require(request.bucket(), request.key(), request.version());
        return answer(object, request.options(), exchange.access())
                .head()
                .headers(expiry.of(object, request.version()))
                .header(VersionHeaders.VERSION, VersionHeaders.ofFound(object, request.version()));
    }

    @S3Mapping
    S3Reply get(GetObject request, S3Exchange exchange) {
        // The store asks again if the key is overwritten meanwhile; the last answer is that of the object it opened.
        AtomicReference<ReadAnswer> last = new AtomicReference<>();
        ObjectReader reader = objects.open(
                request.bucket(),
                request.key(),
                request.version(),
                request.options().customerKey(),
                object -> {
                    ReadAnswer answer = answer(object, request.options(), exchange.access());
                    answer.head().headers(expiry.of(object, request.version()));
                    last.set(answer);
                    return new ObjectStore.ObjectRange(
                            answer.bytes().offset(), answer.bytes().length());
                });
        ReadAnswer answer = Objects.requireNonNull(last.get());
        return answer.head()
                .header(VersionHeaders.VERSION, VersionHeaders.ofFound(reader.object(), request.version()))
                .body(new ReadContent(reader, answer.bytes()));
    }

    @S3Mapping
    S3Reply attributes(GetObjectAttributes request, S3Exchange exchange) {
        StoredObject object = objects.require(request.bucket(), request.key(), request.version());
        exchange.access().confirm(object);
        encryption.requireCustomerKey(object, request.customerKey());
        String modified = S3Dates.http(object.modified());
        if (request.conditions().notModified(object)) {
            return S3Reply.status(NOT_MODIFIED).header("last-modified", modified);
        }
        XmlWriter xml = XmlWriter.document("GetObjectAttributesResponse")
                .add("ETag", request.wanted().contains("ETag") ? object.etag() : null);
        Checksum checksum = Checksum.in(object.metadata());
        if (checksum != null && request.wanted().contains("Checksum")) {
            xml.start("Checksum")
                    .add(checksum.algorithm().xmlElement(), checksum.value())
                    .add("ChecksumType", checksum.type())
                    .end();
        }
        if (object.parts() > 0 && request.wanted().contains("ObjectParts")) {
            addParts(xml, object, request.parts());
        }
        xml.add("StorageClass", request.wanted().contains("StorageClass") ? StorageClass.in(object.metadata()) : null)
                .add("ObjectSize", request.wanted().contains("ObjectSize") ? object.size() : null);
        return S3Reply.ok()
                .header("last-modified", modified)
                .header(VersionHeaders.VERSION, VersionHeaders.ofFound(object, request.version()))
                .xml(xml);
    }

    /** No object has annotations. A client that is to copy all that an object has asks before it copies in parts. */
    @S3Mapping
    S3Reply annotations(ListObjectAnnotations request, S3Exchange exchange) {
        StoredObject object = objects.require(request.bucket(), request.key(), request.version());
        exchange.access().confirm(object);
        return S3Reply.ok()
                .header("x-amz-object-version-id", VersionHeaders.ofFound(object, request.version()))
                .xml(XmlWriter.document("ListObjectAnnotationsOutput")
                        .add("Annotations", "")
                        .add("Bucket", request.bucket())
                        .add("Key", request.key())
                        .add("AnnotationCount", 0));
    }

    private void addParts(XmlWriter xml, StoredObject object, PartsQuery page) {
        int count = Math.clamp((long) object.parts() - page.after(), 0, page.limit());
        xml.start("ObjectParts")
                .add("PartsCount", object.parts())
                .add("PartNumberMarker", page.after())
                .add("NextPartNumberMarker", page.after() + count)
                .add("MaxParts", page.limit())
                .add("IsTruncated", page.after() + count < object.parts());
        int number = page.after();
        for (Blob part : parts(object, page.after(), count)) {
            xml.start("Part").add("PartNumber", ++number).add("Size", part.contentBytes());
            ChecksumMetadata.addTo(xml, part.label().metadata()).end();
        }
        xml.end();
    }

    private ReadAnswer answer(StoredObject object, ReadOptions options, RequestRights rights) {
        rights.confirm(object);
        requirePart(object, options.partNumber());
        encryption.requireCustomerKey(object, options.customerKey());
        if (options.conditions().notModified(object)) {
            S3Reply head = identify(S3Reply.status(NOT_MODIFIED), object)
                    .header("cache-control", object.metadata().get("cache-control"))
                    .header("expires", object.metadata().get("expires"));
            return new ReadAnswer(head, new ByteRange(0, 0));
        }
        Blob part = chosenPart(object, options.partNumber());
        ByteRange range =
                part != null ? new ByteRange(part.offset(), part.contentBytes()) : chosenRange(object, options);
        ByteRange bytes = range != null ? range : new ByteRange(0, object.size());
        boolean partial = range != null && range.length() > 0;
        int tags = ObjectTags.in(object.metadata()).pairs().size();
        S3Reply head = identify(S3Reply.status(partial ? 206 : 200), object)
                .header("content-type", "binary/octet-stream")
                .headers(ObjectMetadata.headersIn(object.metadata()))
                .headers(StorageClass.in(object.metadata()).asHeader())
                .headers(lockShownTo(rights, object).asHeaders())
                .headers(encryption.headers(object.bucket(), object.metadata(), options.customerKey()))
                .headers(options.overrides())
                .header("content-length", bytes.length())
                .header("content-range", partial ? bytes.contentRange(object.size()) : null)
                .header("accept-ranges", "bytes")
                .header("x-amz-mp-parts-count", part != null ? object.parts() : null)
                .header("x-amz-tagging-count", tags > 0 && rights.allows("s3:GetObjectTagging", object) ? tags : null);
        Checksum whole = options.withChecksum() ? Checksum.in(object.metadata()) : null;
        // A checksum goes only with the bytes that it covers.
        Checksum sent =
                part != null ? Checksum.in(part.label().metadata()) : bytes.length() == object.size() ? whole : null;
        if (whole != null && sent != null) {
            head.headers(sent.asHeader()).header(Checksum.TYPE_HEADER, whole.type());
        }
        return new ReadAnswer(head, bytes);
    }

    private static VersionLock lockShownTo(RequestRights rights, StoredObject object) {
        VersionLock lock = VersionLock.of(object);
        if (lock.retention() == null && lock.legalHold() == null) {
            return lock;
        }
        return new VersionLock(
                rights.allows("s3:GetObjectRetention", object) ? lock.retention() : null,
                rights.allows("s3:GetObjectLegalHold", object) ? lock.legalHold() : null);
    }

    /** An object that was put whole counts as its own first part. */
    private static void requirePart(StoredObject object, @Nullable Integer number) {
        if (number != null && number > Math.max(1, object.parts())) {
            throw INVALID_PART
                    .because("The object has no part " + number + ".")
                    .with("PartNumberRequested", number)
                    .with("ActualPartCount", Math.max(1, object.parts()));
        }
    }

    private @Nullable Blob chosenPart(StoredObject object, @Nullable Integer number) {
        return number == null || object.parts() == 0
                ? null
                : parts(object, number - 1, 1).getFirst();
    }

    private List<Blob> parts(StoredObject object, int skipped, int count) {
        List<Blob> parts = count == 0 ? List.of() : uploads.partsByPosition(object, skipped, count);
        if (parts.size() < count) {
            throw SLOW_DOWN.because("The object was replaced while its parts were looked up. Try again.");
        }
        return parts;
    }

    private static @Nullable ByteRange chosenRange(StoredObject object, ReadOptions options) {
        if (options.partNumber() != null) {
            return new ByteRange(0, object.size());
        }
        boolean stale = options.ifRange() != null && !RequestConditions.describes(options.ifRange(), object);
        return options.range() == null || stale ? null : ByteRange.ofHeader(options.range(), object.size());
    }

    private static S3Reply identify(S3Reply reply, StoredObject object) {
        return reply.header("etag", ETags.quoted(object.etag()))
                .header("last-modified", S3Dates.http(object.modified()));
    }

    private record ReadContent(ObjectReader reader, ByteRange range) implements S3Reply.ReplyBody {
        @Override
        public void writeTo(S3Reply.BodySink sink) throws IOException {
            if (range.length() > 0) {
                try (VerifiedStream bytes = reader.read(range.offset(), range.length())) {
                    bytes.transferTo(sink::write);
                }
            }
        }

        @Override
        public void close() {
            reader.close();
        }
    }
}
