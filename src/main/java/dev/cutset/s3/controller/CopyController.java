package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.INVALID_RANGE;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.object.encryption.ObjectEncryption;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.body.Payload;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Failures;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.ByteRange;
import dev.cutset.s3.operation.CopySource;
import dev.cutset.s3.operation.ObjectMetadata;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.S3Operation.CopyObject;
import dev.cutset.s3.operation.S3Operation.UploadPartCopy;
import dev.cutset.s3.operation.UploadChecksum;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import dev.cutset.shard.BlobLabel;
import java.io.IOException;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** Copies on the server. A copy is read, verified and coded anew, so it shares no shard with its source. */
@Controller
record CopyController(
        Buckets buckets,
        ObjectStore objects,
        Uploads uploads,
        RequestedLocks locks,
        ExpiryHeaders expiry,
        EncryptionReplies encryption,
        Clock clock) {
    /** Well under the 30 seconds after which the AWS SDKs give up on a silent server. */
    private static final Duration LONGEST_SILENCE = Duration.ofSeconds(10);

    @S3Mapping
    S3Reply copy(CopyObject request, S3Exchange exchange) throws IOException {
        locks.check(request.bucket(), request.lock());
        Map<String, String> permissions = exchange.access().permissionsOfNewObject();
        return keepsItsBytes(request)
                ? describe(request, relabel(request, permissions, exchange))
                : rewrite(request, permissions, exchange);
    }

    /** A copy onto itself is how clients change metadata. It moves bytes only for a new version, checksum or key. */
    private boolean keepsItsBytes(CopyObject request) {
        CopySource source = request.source();
        if (!source.is(request.bucket(), request.key()) || request.checksum() != null) {
            return false;
        }
        Bucket bucket = buckets.require(request.bucket());
        return !BucketVersioning.of(bucket).isVersioned()
                && !ObjectEncryption.wouldEncrypt(bucket, request.encryption())
                && !CipherSegments.isEncrypted(objects.require(source.bucket(), source.key(), source.version())
                        .metadata());
    }

    private S3Reply describe(CopyObject request, StoredObject copy) {

        XmlWriter xml = XmlWriter.document("CopyObjectResult")
                .add("LastModified", copy.modified())
                .add("ETag", ETags.quoted(copy.etag()))
                .add("ChecksumType", ChecksumMetadata.typeIn(copy.metadata()));
        return S3Reply.ok()
                .header(VersionHeaders.VERSION, VersionHeaders.ofWritten(copy))
                .headers(expiry.of(copy))
                .headers(encryption.headers(
                        copy.bucket(), copy.metadata(), request.encryption().customerKey()))
                .xml(ChecksumMetadata.addTo(xml, copy.metadata()));
    }

    @S3Mapping
    S3Reply copy(UploadPartCopy request, S3Exchange exchange) throws IOException {
        Upload upload = uploads.require(request.bucket(), request.key(), request.uploadId());
        try (ObjectReader source = open(request.source(), request.range(), exchange)) {
            ByteRange range = rangeOf(source.object(), request.range());
            try (CopiedBytes bytes =
                            new CopiedBytes(source, range, UploadChecksum.algorithmIn(upload.metadata()), exchange);
                    ReceivedBody<Blob> received = uploads.receivePart(
                            upload, request.partNumber(), range.length(), bytes, request.customerKey())) {
                BlobLabel part = received.commit(bytes.withChecksum(Map.of())).label();
                XmlWriter xml = XmlWriter.document("CopyPartResult")
                        .add("LastModified", part.written())
                        .add("ETag", ETags.quoted(part.etag()));
                return S3Reply.ok()
                        .header(
                                VersionHeaders.SOURCE_VERSION,
                                VersionHeaders.ofFound(
                                        source.object(), request.source().version()))
                        .headers(encryption.headers(part.bucket(), part.metadata(), request.customerKey()))
                        .xml(ChecksumMetadata.addTo(xml, part.metadata()));
            }
        }
    }

    private StoredObject relabel(CopyObject request, Map<String, String> permissions, S3Exchange exchange) {
        Instant now = clock.instant();
        return objects.update(request.bucket(), request.key(), request.source().version(), object -> {
            exchange.access().confirm(object);
            exchange.access().confirmCarriedTags(request, object, true);
            encryption.requireCustomerKey(object, request.source().customerKey());
            request.source().conditions().check(object);
            request.conditions().check(object);
            return object.withMetadata(
                    ChecksumMetadata.storedIn(
                            metadataOfCopy(request, object, permissions), Checksum.in(object.metadata())),
                    now);
        });
    }

    private S3Reply rewrite(CopyObject request, Map<String, String> permissions, S3Exchange exchange)
            throws IOException {
        try (ObjectReader source = open(request.source(), null, exchange)) {
            StoredObject original = source.object();
            exchange.access().confirmCarriedTags(request, original, false);
            Checksum had = Checksum.in(original.metadata());
            ChecksumAlgorithm algorithm =
                    request.checksum() != null || had == null ? request.checksum() : had.algorithm();
            try (CopiedBytes bytes = new CopiedBytes(source, rangeOf(original, null), algorithm, exchange);
                    ReceivedBody<StoredObject> received = objects.receive(
                            request.bucket(),
                            request.key(),
                            original.size(),
                            bytes,
                            request.conditions().toReplace(request.key()),
                            request.encryption())) {
                return describe(
                                request,
                                received.commit(bytes.withChecksum(metadataOfCopy(request, original, permissions))))
                        .header(
                                VersionHeaders.SOURCE_VERSION,
                                VersionHeaders.ofFound(
                                        original, request.source().version()));
            }
        }
    }

    private ObjectReader open(CopySource source, @Nullable ByteRange wanted, S3Exchange exchange) {
        try {
            return objects.open(source.bucket(), source.key(), source.version(), source.customerKey(), object -> {
                exchange.access().confirm(object);
                encryption.requireCustomerKey(object, source.customerKey());
                source.conditions().check(object);
                ByteRange range = rangeOf(object, wanted);
                return new ObjectStore.ObjectRange(range.offset(), range.length());
            });
        } catch (StoreException e) {
            throw S3Failures.ofSource(e, source);
        }
    }

    private static ByteRange rangeOf(StoredObject source, @Nullable ByteRange wanted) {
        ByteRange range = Objects.requireNonNullElse(wanted, new ByteRange(0, source.size()));
        if (range.end() > source.size()) {
            throw INVALID_RANGE
                    .because("The range ends past the source's " + source.size() + " bytes.")
                    .with("RangeRequested", "bytes=" + range.offset() + "-" + (range.end() - 1))
                    .with("ActualObjectSize", source.size());
        }
        if (range.length() > Payload.MAX_BYTES) {
            throw INVALID_REQUEST.because("One request copies at most 5 GiB. Copy a larger object in parts.");
        }
        return range;
    }

    private static Map<String, String> metadataOfCopy(
            CopyObject request, StoredObject original, Map<String, String> permissions) {
        ObjectTags tags = Objects.requireNonNullElse(request.tags(), ObjectTags.in(original.metadata()));
        Map<String, String> headers =
                ObjectMetadata.headersIn(Objects.requireNonNullElse(request.metadata(), original.metadata()));
        headers.putAll(permissions);
        return request.storageClass().storedIn(tags.storedIn(request.lock().storedIn(headers)));
    }

    /** The source's bytes on their way to the store: it sums them, and keeps the client waiting. */
    private final class CopiedBytes extends StoredBody {
        private final @Nullable ChecksumAlgorithm algorithm;
        private final @Nullable MessageDigest digest;
        private final S3Exchange exchange;
        private Instant silentSince = clock.instant();

        CopiedBytes(ObjectReader source, ByteRange range, @Nullable ChecksumAlgorithm algorithm, S3Exchange exchange) {
            super(source.unreserved(range.offset(), range.length()));
            this.algorithm = algorithm;
            this.digest = algorithm == null ? null : algorithm.newDigest();
            this.exchange = exchange;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (clock.instant().isAfter(silentSince.plus(LONGEST_SILENCE))) {
                exchange.stall();
                silentSince = clock.instant();
            }
            int count = in.read(into, offset, length);
            if (digest != null && count > 0) {
                digest.update(into, offset, count);
            }
            return count;
        }

        Map<String, String> withChecksum(Map<String, String> metadata) {
            return algorithm == null || digest == null
                    ? metadata
                    : ChecksumMetadata.storedIn(metadata, Checksum.of(algorithm, digest.digest()));
        }
    }
}
