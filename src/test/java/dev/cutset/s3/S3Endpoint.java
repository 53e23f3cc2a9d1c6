package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.access.Credentials;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestKeys;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.springframework.util.DigestUtils;
import org.springframework.util.FileSystemUtils;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.checksums.DefaultChecksumAlgorithm;
import software.amazon.awssdk.checksums.SdkChecksum;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A whole gateway on free ports, with the AWS SDK and a raw socket pointed at its S3 port. */
final class S3Endpoint implements AutoCloseable {
    static final String DOMAIN = "s3.test";
    private static final AtomicInteger BUCKETS = new AtomicInteger();
    private static S3Endpoint shared;

    private final Path data;
    private final TestGateway gateway;
    private final S3Client sdk;

    S3Endpoint(Path data, String... settings) {
        this(data, Clock.tickMillis(ZoneOffset.UTC), settings);
    }

    S3Endpoint(Path data, Clock clock, String... settings) {
        this.data = data;
        this.gateway = new TestGateway(data, clock, settings);
        this.sdk = sdkFor(RawRequest.ROOT);
    }

    /** One gateway for all the tests that keep to buckets of their own. It stops with the JVM. */
    static synchronized S3Endpoint shared() {
        if (shared == null) {
            try {
                Path data = Files.createTempDirectory("cutset-s3");
                shared = new S3Endpoint(
                        data,
                        "cutset.s3.domain=" + DOMAIN,
                        TestKeys.master("main"),
                        TestKeys.master("other"),
                        "cutset.encryption.default-key=main");
                Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                    shared.close();
                    FileSystemUtils.deleteRecursively(data.toFile());
                }));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return shared;
    }

    URI url() {
        return URI.create(gateway.s3Url());
    }

    <T> T bean(Class<T> type) {
        return gateway.bean(type);
    }

    Gateway gateway() {
        return gateway;
    }

    S3Client sdk() {
        return sdk;
    }

    /** Only an endpoint, a region and keys: everything else is the SDK's default. */
    S3Client sdkFor(Credentials keys) {
        return S3Client.builder()
                .endpointOverride(url())
                .region(Region.US_EAST_1)
                .credentialsProvider(provider(keys))
                .build();
    }

    static StaticCredentialsProvider provider(Credentials keys) {
        return StaticCredentialsProvider.create(AwsBasicCredentials.create(keys.accessKey(), keys.secretKey()));
    }

    String newBucket() {
        String name = "bucket-%04d".formatted(BUCKETS.incrementAndGet());
        sdk.createBucket(r -> r.bucket(name));
        return name;
    }

    byte[] read(String bucket, String key) {
        return sdk.getObjectAsBytes(r -> r.bucket(bucket).key(key)).asByteArrayUnsafe();
    }

    List<String> keys(String bucket) {
        return sdk.listObjectsV2Paginator(r -> r.bucket(bucket).encodingType("url")).contents().stream()
                .map(S3Object::key)
                .toList();
    }

    RawConnection connect() throws IOException {
        return new RawConnection(new Socket(InetAddress.getLoopbackAddress(), url().getPort()));
    }

    /** Sends with the root keys, unless the message has credentials of its own. */
    RawConnection.Answer send(RawRequest request) {
        return sendAsIs(request.headers().containsKey("authorization") ? request : request.asRoot());
    }

    RawConnection.Answer sendAsIs(RawRequest request) {
        try (RawConnection wire = connect()) {
            return wire.exchange(request);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path backends() {
        return data.resolve("backends");
    }

    void destroyBackend(String name) throws IOException {
        Disks.wipe(backends().resolve(name));
    }

    /** Waits until the bucket has this many blobs, and the backends hold the shards of live blobs and nothing else. */
    void awaitBlobsOnDisk(String bucket, int count) {
        await().atMost(Duration.ofMinutes(1)).ignoreExceptions().untilAsserted(() -> {
            List<Blob> blobs = bean(Catalog.class).blobs().after(null, 100_000);
            assertThat(blobs)
                    .filteredOn(blob -> blob.label().bucket().equals(bucket))
                    .hasSize(count);
            assertThat(Disks.shardFiles(backends()).size())
                    .isEqualTo(
                            blobs.stream().mapToInt(blob -> blob.slots().size()).sum());
            try (Stream<Path> files = Files.walk(backends())) {
                assertThat(files.filter(file -> file.getParent().endsWith("tmp")))
                        .isEmpty();
            }
        });
    }

    static byte[] randomBytes(int length) {
        return Samples.bytes(length, length);
    }

    static String md5Hex(byte[] bytes) {
        return DigestUtils.md5DigestAsHex(bytes);
    }

    /** As the SDK computes it. */
    static String checksum(ChecksumAlgorithm algorithm, byte[] bytes) {
        SdkChecksum checksum = SdkChecksum.forAlgorithm(DefaultChecksumAlgorithm.fromValue(algorithm.toString()));
        checksum.update(bytes);
        return Base64.getEncoder().encodeToString(checksum.getChecksumBytes());
    }

    @Override
    public void close() {
        sdk.close();
        gateway.close();
    }
}
