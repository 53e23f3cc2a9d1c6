package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.BAD_DIGEST;
import static dev.cutset.s3.wire.S3Error.ENTITY_TOO_SMALL;
import static dev.cutset.s3.wire.S3Error.INVALID_PART;
import static dev.cutset.s3.wire.S3Error.INVALID_PART_ORDER;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;
import static java.util.stream.Collectors.toMap;

import dev.cutset.access.ObjectPermissions;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.Uploads;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.operation.ObjectMetadata;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.PartsQuery;
import dev.cutset.s3.operation.S3Operation.CompleteMultipartUpload;
import dev.cutset.s3.operation.StorageClass;
import dev.cutset.s3.operation.UploadChecksum;
import dev.cutset.s3.wire.ETags;
import dev.cutset.s3.wire.XmlElement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A client's account of a multipart object, checked against the parts that were really uploaded. */
final class MultipartCompletion {
    private static final long MIN_PART_BYTES = 5 << 20;

    private record ListedPart(int number, String etag, List<Checksum> checksums) {
        static ListedPart of(XmlElement part) {
            List<Checksum> checksums = part.children().stream()
                    .filter(field ->
                            field.name().startsWith("Checksum") && !field.text().isBlank())
                    .map(field -> new Checksum(
                            ChecksumAlgorithm.named(field.name().substring("Checksum".length())),
                            field.text().strip()))
                    .toList();
            return new ListedPart(
                    PartsQuery.checked(part.required("PartNumber").number()),
                    ETags.bare(part.required("ETag").text()).toLowerCase(Locale.ROOT),
                    checksums);
        }

        boolean describes(Blob part) {
            return etag.equals(part.label().etag())
                    && checksums.stream()
                            .allMatch(checksum ->
                                    checksum.equals(Checksum.in(part.label().metadata())));
        }
    }

    private final CompleteMultipartUpload request;
    private final List<ListedPart> listed;

    MultipartCompletion(CompleteMultipartUpload request, XmlElement body) {
        this.request = request;
        this.listed = body.all("Part").stream().map(ListedPart::of).toList();
        if (listed.isEmpty()) {
            throw MALFORMED_XML.because("List at least one part.");
        }
        for (int i = 1; i < listed.size(); i++) {
            if (listed.get(i).number() <= listed.get(i - 1).number()) {
                throw INVALID_PART_ORDER
                        .because("List the parts by rising number, each once.")
                        .with("UploadId", request.uploadId());
            }
        }
    }

    Uploads.ChosenParts assemble(Upload upload, List<Blob> uploaded) {
        Map<Integer, Blob> byNumber = uploaded.stream().collect(toMap(Blob::part, part -> part));
        List<Blob> parts = new ArrayList<>();
        for (ListedPart wanted : listed) {
            Blob part = byNumber.get(wanted.number());
            if (part == null || !wanted.describes(part)) {
                throw INVALID_PART
                        .because("Part " + wanted.number() + " is missing, or has another ETag or checksum.")
                        .with("UploadId", request.uploadId())
                        .with("PartNumber", wanted.number())
                        .with("ETag", wanted.etag());
            }
            parts.add(part);
        }
        for (Blob part : parts.subList(0, parts.size() - 1)) {
            if (part.contentBytes() < MIN_PART_BYTES) {
                throw ENTITY_TOO_SMALL
                        .because("Part " + part.part() + " has " + part.contentBytes()
                                + " bytes; all but the last need 5 MiB.")
                        .with("ProposedSize", part.contentBytes())
                        .with("MinSizeAllowed", MIN_PART_BYTES)
                        .with("PartNumber", part.part())
                        .with("ETag", part.label().etag());
            }
        }
        long sizeBytes = parts.stream().mapToLong(Blob::contentBytes).sum();
        if (request.sizeBytes() != null && request.sizeBytes() != sizeBytes) {
            throw INVALID_REQUEST.because("x-amz-mp-object-size is not the parts' " + sizeBytes + " bytes.");
        }
        Map<String, String> kept = ObjectMetadata.headersIn(upload.metadata());
        kept.putAll(ObjectPermissions.entriesIn(upload.metadata()));
        Map<String, String> metadata = StorageClass.in(upload.metadata())
                .storedIn(ObjectTags.in(upload.metadata()).storedIn(kept));
        return new Uploads.ChosenParts(parts, ChecksumMetadata.storedIn(metadata, checksumOf(upload, parts)));
    }

    /** Whether the object consists of just the listed parts. */
    boolean made(StoredObject object) {
        List<String> etags = listed.stream().map(ListedPart::etag).toList();
        return etags.stream().allMatch(etag -> etag.matches("[0-9a-f]{32}"))
                && Uploads.etagOf(etags).equals(object.etag());
    }

    private @Nullable Checksum checksumOf(Upload upload, List<Blob> parts) {
        Checksum claimed = request.checksum();
        UploadChecksum kind = UploadChecksum.in(upload.metadata());
        if (kind == null) {
            if (claimed == null) {
                return null;
            }
            // The upload announced no checksum, but the SDKs give each part one anyway.
            kind = UploadChecksum.of(
                    claimed.algorithm(), request.checksumType() != null ? request.checksumType() : claimed.type());
        }
        if (request.checksumType() != null && request.checksumType() != kind.type()) {
            throw BAD_DIGEST.because("The upload was created with the checksum type " + kind.type() + ".");
        }
        List<Checksum> ofParts = new ArrayList<>();
        for (Blob part : parts) {
            Checksum checksum = Checksum.in(part.label().metadata());
            if (checksum == null || checksum.algorithm() != kind.algorithm()) {
                throw INVALID_REQUEST.because("Part " + part.part() + " has no " + kind.algorithm() + " checksum.");
            }
            ofParts.add(checksum);
        }
        Checksum actual =
                kind.over(ofParts, parts.stream().map(Blob::contentBytes).toList());
        if (claimed != null && !actual.isClaimedBy(claimed)) {
            throw BAD_DIGEST.because("The " + claimed.algorithm() + " checksum does not match the parts.");
        }
        return actual;
    }
}
