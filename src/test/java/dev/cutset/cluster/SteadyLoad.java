package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Clients that write, read, list and delete all the time, with the three attempts of the AWS SDK's standard mode. */
final class SteadyLoad implements AutoCloseable {
    private static final int CLIENTS = 4;
    private static final int KEYS_OF_EACH = 40;

    private final String bucket;
    private final S3Client sdk;
    private final Map<String, byte[]> stored = new ConcurrentHashMap<>();
    private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    private final AtomicLong rounds = new AtomicLong();
    private final List<Thread> clients;
    private volatile boolean stopping;
    private volatile Duration rest = Duration.ZERO;

    SteadyLoad(URI endpoint, String bucket) {
        this.bucket = bucket;
        this.sdk = S3Client.builder()
                .endpointOverride(endpoint)
                .region(Region.US_EAST_1)
                .credentialsProvider(StaticCredentialsProvider.create(
                        AwsBasicCredentials.create(Gateway.ACCESS_KEY, Gateway.SECRET_KEY)))
                .overrideConfiguration(sdk -> sdk.retryStrategy(AwsRetryStrategy.standardRetryStrategy()))
                .build();
        this.clients = IntStream.range(0, CLIENTS)
                .mapToObj(client -> Thread.ofPlatform().start(() -> work(client)))
                .toList();
    }

    private void work(int client) {
        SplittableRandom dice = new SplittableRandom(client);
        while (!stopping && failures.isEmpty()) {
            try {
                round(client + "/", dice);
                rounds.incrementAndGet();
                LockSupport.parkNanos(rest.toNanos());
            } catch (RuntimeException | AssertionError e) {
                failures.add(e);
            }
        }
    }

    private void round(String prefix, SplittableRandom dice) {
        String key = prefix + dice.nextInt(KEYS_OF_EACH);
        switch (dice.nextInt(6)) {
            case 0, 1 -> put(key, Samples.bytes(dice.nextLong(), dice.nextInt(10_000)));
            case 2, 3 -> put(key, Samples.bytes(dice.nextLong(), 600_000));
            case 4 -> upload(key, Samples.bytes(dice.nextLong(), 200_000));
            default -> {
                sdk.deleteObject(request -> request.bucket(bucket).key(key));
                stored.remove(key);
            }
        }
        List<String> own = stored.keySet().stream()
                .filter(name -> name.startsWith(prefix))
                .sorted()
                .toList();
        assertThat(sdk.listObjectsV2(request -> request.bucket(bucket).prefix(prefix))
                        .contents())
                .extracting(S3Object::key)
                .isEqualTo(own);
        if (!own.isEmpty()) {
            verify(own.get(dice.nextInt(own.size())));
        }
    }

    private void put(String key, byte[] content) {
        sdk.putObject(request -> request.bucket(bucket).key(key), RequestBody.fromBytes(content));
        stored.put(key, content);
    }

    private void upload(String key, byte[] content) {
        String id = sdk.createMultipartUpload(request -> request.bucket(bucket).key(key))
                .uploadId();
        String etag = sdk.uploadPart(
                        request -> request.bucket(bucket).key(key).uploadId(id).partNumber(1),
                        RequestBody.fromBytes(content))
                .eTag();
        sdk.completeMultipartUpload(request -> request.bucket(bucket)
                .key(key)
                .uploadId(id)
                .multipartUpload(parts -> parts.parts(
                        CompletedPart.builder().partNumber(1).eTag(etag).build())));
        stored.put(key, content);
    }

    private void verify(String key) {
        byte[] read =
                sdk.getObjectAsBytes(request -> request.bucket(bucket).key(key)).asByteArrayUnsafe();
        assertThat(Arrays.mismatch(read, stored.get(key))).as(key).isEqualTo(-1);
    }

    /** Has each client rest between its rounds, which leaves processor time to a process that is starting. */
    void restBetweenRounds(Duration time) {
        rest = time;
    }

    /** Waits until the clients have done so many more rounds, and fails if any request has. */
    void awaitRounds(int more) {
        long goal = rounds.get() + more;
        await().atMost(Gateway.PATIENCE).until(() -> rounds.get() >= goal || !failures.isEmpty());
        assertThat(failures).isEmpty();
    }

    /** Ends the load, and returns how many rounds there were. */
    long stop() throws InterruptedException {
        stopping = true;
        for (Thread client : clients) {
            client.join();
        }
        assertThat(failures).isEmpty();
        return rounds.get();
    }

    void verifyAll() {
        stored.keySet().forEach(this::verify);
    }

    @Override
    public void close() {
        stopping = true;
        sdk.close();
    }
}
