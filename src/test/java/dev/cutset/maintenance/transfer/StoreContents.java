package dev.cutset.maintenance.transfer;

import dev.cutset.blob.Md5;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.springframework.boot.ssl.SslBundle;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.ObjectPart;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.Tag;

/** All that the AWS SDK can see of a bucket's versions, as lines by which two stores are compared. */
final class StoreContents {
    private StoreContents() {}

    /** The store's CA is in the bundle, if it needs one. */
    static S3Client client(String url, String accessKey, String secretKey, SslBundle trust) {
        Apache5HttpClient.Builder http = Apache5HttpClient.builder();
        if (trust != null) {
            http.tlsTrustManagersProvider(trust.getManagers()::getTrustManagers);
        }
        return S3Client.builder()
                .endpointOverride(URI.create(url))
                .forcePathStyle(true)
                .region(Region.US_EAST_1)
                .credentialsProvider(StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey)))
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .httpClientBuilder(http)
                .build();
    }

    /** The versions as listed, without their contents. Cutset lists whole seconds, as Amazon does. */
    static List<String> listed(S3Client store, String bucket) {
        List<String> versions = new ArrayList<>();
        List<String> markers = new ArrayList<>();
        for (ListObjectVersionsResponse page : store.listObjectVersionsPaginator(r -> r.bucket(bucket))) {
            page.versions()
                    .forEach(v -> versions.add(line(
                            v.key(),
                            v.versionId(),
                            v.isLatest(),
                            v.lastModified().getEpochSecond(),
                            v.eTag(),
                            v.size())));
            page.deleteMarkers()
                    .forEach(m -> markers.add(line(
                            m.key(),
                            m.versionId(),
                            m.isLatest(),
                            m.lastModified().getEpochSecond(),
                            "marker")));
        }
        versions.addAll(markers);
        return versions;
    }

    static List<String> of(S3Client store, String bucket) {
        List<String> lines = listed(store, bucket);
        for (ObjectVersion version :
                store.listObjectVersionsPaginator(r -> r.bucket(bucket)).versions()) {
            lines.add(describe(store, bucket, version.key(), version.versionId()));
        }
        return lines;
    }

    private static String describe(S3Client store, String bucket, String key, String id) {
        ResponseBytes<GetObjectResponse> read = store.getObjectAsBytes(
                r -> r.bucket(bucket).key(key).versionId(id).checksumMode(ChecksumMode.ENABLED));
        GetObjectResponse head = read.response();
        Map<String, String> tags =
                store.getObjectTagging(r -> r.bucket(bucket).key(key).versionId(id)).tagSet().stream()
                        .collect(Collectors.toMap(Tag::key, Tag::value));
        List<Long> parts = head.eTag().contains("-") ? partSizes(store, bucket, key, id, head) : List.of();
        return line(
                key,
                id,
                Md5.hexOf(read.asByteArrayUnsafe()),
                parts,
                head.eTag(),
                head.lastModified(),
                new TreeMap<>(tags),
                new TreeMap<>(head.metadata()),
                head.contentType(),
                head.contentEncoding(),
                head.cacheControl(),
                head.contentDisposition(),
                head.contentLanguage(),
                head.expiresString(),
                head.checksumCRC32(),
                head.checksumSHA256(),
                head.serverSideEncryption(),
                head.objectLockMode(),
                head.objectLockRetainUntilDate(),
                head.objectLockLegalHoldStatus());
    }

    /** MinIO's attributes give the encrypted sizes of parts, and its part numbers are wrong where an upload skipped some. */
    private static List<Long> partSizes(S3Client store, String bucket, String key, String id, GetObjectResponse head) {
        List<ObjectPart> parts = store.getObjectAttributes(
                        r -> r.bucket(bucket).key(key).versionId(id).objectAttributes(ObjectAttributes.OBJECT_PARTS))
                .objectParts()
                .parts();
        return parts.stream()
                .map(part -> head.serverSideEncryption() == null
                        ? part.size()
                        : store.headObject(r ->
                                        r.bucket(bucket).key(key).versionId(id).partNumber(part.partNumber()))
                                .contentLength())
                .toList();
    }

    private static String line(Object... facts) {
        return Arrays.toString(facts);
    }
}
