package dev.cutset.maintenance.transfer;

import dev.cutset.chore.Pace;
import dev.cutset.maintenance.transfer.S3Vocabulary.RunningChecksum;
import dev.cutset.maintenance.transfer.SourceListing.SourceKey;
import dev.cutset.maintenance.transfer.SourceStore.SourceAnswer;
import dev.cutset.object.StoredTags;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.EncryptionChoice.ByMasterKey;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.MasterKeys;
import java.io.IOException;
import java.io.InputStream;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Asks the source for one bucket's versions, and reads what it says of them. */
record VersionReads(
        SourceStore source, String bucket, S3Vocabulary vocabulary, MasterKeys masters, Pace pace, ImportTally tally) {
    private static final Map<String, String> WITH_CHECKSUM = Map.of("x-amz-checksum-mode", "ENABLED");
    private static final String ENCRYPTION = "x-amz-server-side-encryption";

    SourceAnswer get(SourceVersion version) throws IOException {
        return source.get(bucket, version.key(), version.query(), WITH_CHECKSUM);
    }

    Map<String, String> head(SourceVersion version) throws IOException {
        return source.head(bucket, version.key(), version.query(), WITH_CHECKSUM);
    }

    /** Where a part lies in its object. */
    record PartSpan(long offset, long length) {}

    /**
     * Empty unless the source lists all the parts. Ranges are then safer than part numbers, which MinIO confuses when an
     * upload has skipped some.
     */
    List<PartSpan> spansOf(SourceVersion version, int parts, long size) throws IOException {
        Map<String, String> asked =
                Map.of("x-amz-object-attributes", "ObjectParts", "x-amz-max-parts", String.valueOf(parts));
        List<PartSpan> spans = new ArrayList<>();
        long offset = 0;
        try (SourceAnswer answer = source.get(bucket, version.key(), version.queryWith("attributes", ""), asked)) {
            // A store that does not know the subresource sends the object itself.
            if (answer.headers().containsKey("etag")
                    && String.valueOf(size).equals(answer.headers().get("content-length"))) {
                return List.of();
            }
            for (SourceXml list : SourceXml.parse(answer.document()).all("ObjectParts")) {
                for (SourceXml part : list.all("Part")) {
                    spans.add(new PartSpan(
                            offset, Long.parseUnsignedLong(part.text("Size").strip())));
                    offset += spans.getLast().length();
                }
            }
        } catch (SourceRefusedException e) {
            if (e.isPassing()) {
                throw e;
            }
        } catch (NumberFormatException e) {
            return List.of();
        }
        return spans.size() == parts && offset == size ? spans : List.of();
    }

    /** The null version may be overwritten between two requests, so each names the ETag. */
    SourceAnswer getRange(SourceVersion version, String etag, PartSpan span) throws IOException {
        if (span.length() == 0) {
            return SourceAnswer.empty();
        }
        String range = "bytes=" + span.offset() + "-" + (span.offset() + span.length() - 1);
        return source.get(bucket, version.key(), version.query(), Map.of("if-match", '"' + etag + '"', "range", range));
    }

    /** Whether the source can give the object part by part, as it was uploaded. */
    boolean servesParts(SourceVersion version, int parts) throws IOException {
        try {
            return String.valueOf(parts)
                    .equals(source.head(bucket, version.key(), version.queryWith("partNumber", "1"), Map.of())
                            .get("x-amz-mp-parts-count"));
        } catch (SourceRefusedException e) {
            if (e.isPassing()) {
                throw e;
            }
            return false;
        }
    }

    SourceAnswer getPart(SourceVersion version, String etag, int number) throws IOException {
        return source.get(
                bucket,
                version.key(),
                version.queryWith("partNumber", String.valueOf(number)),
                Map.of("if-match", '"' + etag + '"'));
    }

    SourceObject describe(SourceVersion listed, Map<String, String> headers) throws IOException {
        String etag = SourceListing.bare(headers.getOrDefault("etag", ""));
        if (headers.containsKey("x-amz-website-redirect-location")) {
            problem(listed, "Its website redirect was left out: Cutset has no such feature.");
        }
        return new SourceObject(
                etag,
                // A listing has milliseconds, and a header has not. But the key may have been overwritten since.
                etag.equals(listed.etag()) ? listed.modified() : modifiedIn(headers),
                SourceAnswer.lengthIn(headers),
                metadataIn(listed, headers, etag.equals(listed.etag())),
                vocabulary.checksumIn(headers),
                headers.containsKey(ENCRYPTION),
                encryptionIn(headers));
    }

    /** Metadata that has at least the version's tags and lock. */
    Map<String, String> labelsOf(SourceVersion version) throws IOException {
        return metadataIn(version, version.labels() == null ? head(version) : version.labels(), true);
    }

    private Map<String, String> metadataIn(SourceVersion version, Map<String, String> headers, boolean asListed)
            throws IOException {
        Map<String, String> metadata = vocabulary.metadataIn(headers);
        String listedTags =
                asListed && version.labels() != null ? version.labels().get(StoredTags.METADATA_KEY) : null;
        try {
            if (listedTags != null) {
                return vocabulary.withListedTags(metadata, listedTags);
            }
            return headers.getOrDefault("x-amz-tagging-count", "0").equals("0")
                    ? metadata
                    : vocabulary.withTags(
                            metadata, source.document(bucket, version.key(), version.queryWith("tagging", "")));
        } catch (NotCarriedException e) {
            problem(version, "Its tags were left out. " + e.getMessage());
            return metadata;
        }
    }

    /**
     * To a key that may not read locks, a store serves locked versions as if they had none. So this asks outright for one
     * version's lock, and says whether there was a version to ask about.
     */
    boolean checkLocksShow(List<SourceKey> keys) throws IOException {
        SourceVersion version = keys.stream()
                .flatMap(key -> key.versions().stream())
                .filter(listed -> !listed.marker())
                .findFirst()
                .orElse(null);
        if (version == null) {
            return false;
        }
        for (String subresource : List.of("retention", "legal-hold")) {
            try {
                source.document(bucket, version.key(), version.queryWith(subresource, ""));
            } catch (SourceRefusedException e) {
                if (e.status() == 403) {
                    tally.problem(
                            bucket, "Its versions may lack their " + subresource + ", which the keys may not read.");
                }
            }
        }
        return true;
    }

    void problem(SourceVersion version, String reason) {
        tally.problem(ImportProblem.of(bucket, version, reason));
    }

    private static Instant modifiedIn(Map<String, String> headers) throws IOException {
        try {
            return DateTimeFormatter.RFC_1123_DATE_TIME.parse(headers.getOrDefault("last-modified", ""), Instant::from);
        } catch (DateTimeException e) {
            throw new IOException("its answer has no Last-Modified", e);
        }
    }

    /** What the source encrypts is never stored in clear. It keeps the id of its master key if there is one here too. */
    private EncryptionChoice encryptionIn(Map<String, String> headers) {
        String scheme = headers.get(ENCRYPTION);
        if (scheme == null) {
            return new ByBucketDefault();
        }
        String id = MasterKeys.idIn(headers.getOrDefault(ENCRYPTION + "-aws-kms-key-id", ""));
        return scheme.startsWith("aws:kms")
                ? new ByMasterKey(EncryptionScheme.SSE_KMS, masters.ids().contains(id) ? id : null)
                : new ByMasterKey(EncryptionScheme.SSE_S3, null);
    }

    /** The next so many bytes of a body, under the rate limit. */
    InputStream metered(InputStream body, long length, @Nullable RunningChecksum checksum) {
        return new InputStream() {
            private long left = length;

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return readNBytes(one, 0, 1) == 1 ? Byte.toUnsignedInt(one[0]) : -1;
            }

            @Override
            public int read(byte[] into, int offset, int wanted) throws IOException {
                int count = left == 0 ? -1 : body.read(into, offset, (int) Math.min(wanted, left));
                if (count > 0) {
                    left -= count;
                    pace.admit(count);
                    if (checksum != null) {
                        checksum.digest().update(into, offset, count);
                    }
                }
                return count;
            }
        };
    }
}
