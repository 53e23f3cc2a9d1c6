package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.KeyListing;
import dev.cutset.object.KeyListing.ListedVersion;
import dev.cutset.object.KeyListing.ListingPage;
import dev.cutset.object.Uploads;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.ListQuery;
import dev.cutset.s3.operation.S3Operation.ListMultipartUploads;
import dev.cutset.s3.operation.S3Operation.ListObjectVersions;
import dev.cutset.s3.operation.S3Operation.ListObjects;
import dev.cutset.s3.operation.S3Operation.ListObjectsV2;
import dev.cutset.s3.operation.StorageClass;
import dev.cutset.s3.operation.VersionIdMarker;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

/** The four listings of a bucket, which differ only in their markers and their XML. */
@Controller
record ListingController(KeyListing listing) {
    /** Begins every continuation token, so that other text is not taken for one. */
    private static final String TOKEN_PREFIX = "after:";

    @S3Mapping
    S3Reply list(ListObjects request, S3Exchange exchange) {
        Bucket bucket = exchange.access().bucket();
        ListQuery query = request.query();
        ListingPage<StoredObject> page = listing.objects(query.in(request.bucket(), request.marker()));
        XmlWriter xml = XmlWriter.document("ListBucketResult")
                .add("Name", request.bucket())
                .add("Prefix", query.show(query.prefix()))
                .add("Marker", query.show(request.marker()))
                .add("NextMarker", query.show(page.next()))
                .add("MaxKeys", query.limit());
        describe(xml, query, page);
        page.entries()
                .forEach(object -> OwnerXml.addTo(
                                describe(xml.start("Contents"), query, object), "Owner", bucket, object.metadata())
                        .end());
        return finish(xml, query, page);
    }

    @S3Mapping
    S3Reply list(ListObjectsV2 request, S3Exchange exchange) {
        Bucket bucket = exchange.access().bucket();
        ListQuery query = request.query();
        String token = request.continuationToken();
        String after = token == null || token.isEmpty() ? Objects.toString(request.startAfter(), "") : keyIn(token);
        ListingPage<StoredObject> page = listing.objects(query.in(request.bucket(), after));
        XmlWriter xml = XmlWriter.document("ListBucketResult")
                .add("Name", request.bucket())
                .add("Prefix", query.show(query.prefix()))
                .add("StartAfter", query.show(request.startAfter()))
                .add("ContinuationToken", token)
                .add("NextContinuationToken", tokenFor(page.next()))
                .add("KeyCount", page.entries().size() + page.prefixes().size())
                .add("MaxKeys", query.limit());
        describe(xml, query, page);
        for (StoredObject object : page.entries()) {
            describe(xml.start("Contents"), query, object);
            if (request.fetchOwner()) {
                OwnerXml.addTo(xml, "Owner", bucket, object.metadata());
            }
            if (query.withMetadata()) {
                ListedMetadata.addTo(xml, object, true, exchange.access());
            }
            xml.end();
        }
        return finish(xml, query, page);
    }

    @S3Mapping
    S3Reply list(ListObjectVersions request, S3Exchange exchange) {
        Bucket bucket = exchange.access().bucket();
        ListQuery query = request.query();
        ListingPage<ListedVersion> page =
                listing.versions(query.in(request.bucket(), request.keyMarker()), serialAfter(request));
        StoredObject last =
                page.entries().isEmpty() ? null : page.entries().getLast().version();

        XmlWriter xml = XmlWriter.document("ListVersionsResult")
                .add("Name", request.bucket())
                .add("Prefix", query.show(query.prefix()))
                .add("KeyMarker", query.show(request.keyMarker()))
                .add("VersionIdMarker", Objects.toString(request.versionIdMarker(), ""))
                .add("NextKeyMarker", query.show(page.next()))
                .add(
                        "NextVersionIdMarker",
                        last != null && last.key().equals(page.next()) ? VersionIdMarker.after(last) : null)
                .add("MaxKeys", query.limit());
        describe(xml, query, page);
        for (ListedVersion listed : page.entries()) {
            StoredObject version = listed.version();
            if (version.isMarker()) {
                xml.start("DeleteMarker").add("Key", query.show(version.key())).add("LastModified", version.modified());
            } else {
                describe(xml.start("Version"), query, version);
                if (query.withMetadata()) {
                    ListedMetadata.addTo(xml, version, listed.latest(), exchange.access());
                }
            }
            xml.add("VersionId", version.versionId()).add("IsLatest", listed.latest());
            OwnerXml.addTo(xml, "Owner", bucket, version.metadata()).end();
        }
        return finish(xml, query, page);
    }

    private long serialAfter(ListObjectVersions request) {
        VersionIdMarker marker = request.versionIdMarker();
        if (marker == null) {
            return 0;
        }
        return marker.serial() != null
                ? marker.serial()
                : listing.serialOf(request.bucket(), request.keyMarker(), marker.version());
    }

    @S3Mapping
    S3Reply list(ListMultipartUploads request, S3Exchange exchange) {
        Bucket bucket = exchange.access().bucket();
        ListQuery query = request.query();
        UUID afterId = request.keyMarker().isEmpty() || request.uploadIdMarker().isEmpty()
                ? null
                : Uploads.parseId(request.uploadIdMarker())
                        .orElseThrow(() -> INVALID_ARGUMENT
                                .because("upload-id-marker is not the id of an upload.")
                                .argument("upload-id-marker", request.uploadIdMarker()));
        ListingPage<Upload> page = listing.uploads(query.in(request.bucket(), request.keyMarker()), afterId);
        Upload last = page.entries().isEmpty() ? null : page.entries().getLast();
        XmlWriter xml = XmlWriter.document("ListMultipartUploadsResult")
                .add("Bucket", request.bucket())
                .add("Prefix", query.show(query.prefix()))
                .add("KeyMarker", query.show(request.keyMarker()))
                .add("UploadIdMarker", request.uploadIdMarker())
                .add("NextKeyMarker", query.show(page.next()))
                .add("NextUploadIdMarker", last != null && last.key().equals(page.next()) ? last.id() : null)
                .add("MaxUploads", query.limit());
        describe(xml, query, page);
        for (Upload upload : page.entries()) {
            xml.start("Upload").add("Key", query.show(upload.key())).add("Initiated", upload.initiated());
            MultipartController.describe(xml, bucket, upload).end();
        }
        return finish(xml, query, page);
    }

    private static void describe(XmlWriter xml, ListQuery query, ListingPage<?> page) {
        xml.add("Delimiter", query.delimiter().isEmpty() ? null : query.show(query.delimiter()))
                .add("EncodingType", query.urlEncoded() ? "url" : null)
                .add("IsTruncated", page.next() != null);
    }

    private static XmlWriter describe(XmlWriter xml, ListQuery query, StoredObject object) {
        xml.add("Key", query.show(object.key()))
                .add("LastModified", object.modified())
                .add("ETag", ETags.quoted(object.etag()));
        Checksum checksum = Checksum.in(object.metadata());
        if (checksum != null) {
            xml.add("ChecksumAlgorithm", checksum.algorithm()).add("ChecksumType", checksum.type());
        }
        return xml.add("Size", object.size()).add("StorageClass", StorageClass.in(object.metadata()));
    }

    private static S3Reply finish(XmlWriter xml, ListQuery query, ListingPage<?> page) {
        page.prefixes()
                .forEach(prefix -> xml.start("CommonPrefixes")
                        .add("Prefix", query.show(prefix))
                        .end());
        return S3Reply.ok().xml(xml);
    }

    private static @Nullable String tokenFor(@Nullable String key) {
        return key == null
                ? null
                : Base64.getUrlEncoder().withoutPadding().encodeToString((TOKEN_PREFIX + key).getBytes(UTF_8));
    }

    private static String keyIn(String token) {
        Optional<String> text;
        try {
            byte[] bytes = Base64.getUrlDecoder().decode(token);
            text = PercentCoding.utf8(bytes, bytes.length);
        } catch (IllegalArgumentException e) {
            text = Optional.empty();
        }
        return text.filter(decoded -> decoded.startsWith(TOKEN_PREFIX))
                .orElseThrow(() -> INVALID_ARGUMENT
                        .because("The continuation token is not one that a listing gave.")
                        .argument("continuation-token", token))
                .substring(TOKEN_PREFIX.length());
    }
}
