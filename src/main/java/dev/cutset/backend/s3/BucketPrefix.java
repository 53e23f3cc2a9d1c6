package dev.cutset.backend.s3;

import dev.cutset.shard.DamagedShardException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.NoSuchFileException;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.utils.Md5Utils;

/** The objects under one prefix of a bucket, by their names below it. The SDK's errors become I/O errors here. */
record BucketPrefix(S3Client s3, String bucket, String prefix) {
    private static final int PAGE = 1000;
    private static final int COPY_BYTES = 64 << 10;
    private static final int NOT_FOUND = 404;
    private static final int RANGE_NOT_SATISFIABLE = 416;
    private static final Set<Integer> REFUSALS = Set.of(400, 403, 405, 501);

    /** Whether asking again will not help: a missing right, an object lock, or a store without the operation. */
    static boolean isRefusal(IOException failure) {
        return failure.getCause() instanceof S3Exception answer && REFUSALS.contains(answer.statusCode());
    }

    String url() {
        return "s3://" + bucket + "/" + prefix;
    }

    String keyOf(String name) {
        return prefix + name;
    }

    /** @throws NoSuchFileException if the bucket is there and the object is not */
    <T> T call(Function<S3Client, T> request) throws IOException {
        try {
            return request.apply(s3);
        } catch (NoSuchKeyException e) {
            throw (IOException) new NoSuchFileException("the object is missing").initCause(e);
        } catch (S3Exception e) {
            if (e.statusCode() == RANGE_NOT_SATISFIABLE) {
                throw cutShort();
            }
            throw new IOException(describe(e), e);
        } catch (SdkException | UncheckedIOException e) {
            throw new IOException(
                    NestedExceptionUtils.getMostSpecificCause(e) instanceof GeneralSecurityException
                            ? "its certificate is not trusted. Give the backend an ssl-bundle that holds the store's CA: "
                                    + e.getMessage()
                            : e.getMessage(),
                    e);
        }
    }

    /** It leaves out the store's own message, which may differ with each request. */
    private String describe(S3Exception answer) {
        String region = answer.awsErrorDetails()
                .sdkHttpResponse()
                .firstMatchingHeader("x-amz-bucket-region")
                .filter(named -> named.matches("[\\w-]{1,64}"))
                .filter(named ->
                        !named.equals(s3.serviceClientConfiguration().region().id()))
                .map(named -> ", and says that its region is " + named)
                .orElse("");
        return "the store of bucket " + bucket + " answered " + answer.statusCode() + " "
                + Objects.requireNonNullElse(answer.awsErrorDetails().errorCode(), "without a code") + region;
    }

    /** For a request that removes something. Empty if the store says that it was gone already, as some do with a 404. */
    <T> Optional<T> remove(Function<S3Client, T> request) throws IOException {
        return call(client -> {
            try {
                return Optional.of(request.apply(client));
            } catch (S3Exception e) {
                if (e.statusCode() == NOT_FOUND
                        && !"NoSuchBucket".equals(e.awsErrorDetails().errorCode())) {
                    return Optional.empty();
                }
                throw e;
            }
        });
    }

    void abortUpload(String key, String upload) throws IOException {
        remove(client -> client.abortMultipartUpload(
                abort -> abort.bucket(bucket).key(key).uploadId(upload)));
    }

    void put(String name, byte[] content) throws IOException {
        String md5 = Base64.getEncoder().encodeToString(Md5Utils.computeMD5Hash(content));
        call(client -> client.putObject(
                put -> put.bucket(bucket).key(keyOf(name)).contentMD5(md5), RequestBody.fromBytes(content)));
    }

    byte[] get(String name, int maxBytes) throws IOException {
        return call(client ->
                client.getObject(get -> get.bucket(bucket).key(keyOf(name)), (_, body) -> body.readNBytes(maxBytes)));
    }

    long size(String name) throws IOException {
        return call(client -> client.headObject(head -> head.bucket(bucket).key(keyOf(name))))
                .contentLength();
    }

    /** @param onArrival told of the bytes as they come, those of attempts that the SDK repeats included */
    void read(String name, long position, MemorySegment target, LongConsumer onArrival) throws IOException {
        String range = position + "-" + (position + target.byteSize() - 1);
        long count = call(client ->
                client.getObject(get -> get.bucket(bucket).key(keyOf(name)).range("bytes=" + range), (reply, body) -> {
                    if (!String.valueOf(reply.contentRange()).startsWith("bytes " + position + "-")) {
                        body.abort();
                        throw new IOException("the store ignored the range of a GET");
                    }
                    return copy(body, target, onArrival);
                }));
        if (count < target.byteSize()) {
            throw cutShort();
        }
    }

    private static long copy(InputStream body, MemorySegment target, LongConsumer onArrival) throws IOException {
        byte[] piece = new byte[(int) Math.min(COPY_BYTES, target.byteSize())];
        long done = 0;
        for (int count = body.read(piece); count >= 0; count = body.read(piece)) {
            onArrival.accept(count);
            if (done + count > target.byteSize()) {
                throw new IOException("the store sent more than the range of a GET");
            }
            MemorySegment.copy(MemorySegment.ofArray(piece), 0, target, done, count);
            done += count;
        }
        return done;
    }

    private static DamagedShardException cutShort() {
        return new DamagedShardException("the object is cut short");
    }

    /** Up to {@code limit} of the wanted names in a folder, in order, from as many pages as that takes. */
    List<String> list(String folder, @Nullable String after, int limit, Predicate<String> wanted) throws IOException {
        ListObjectsV2Request request = ListObjectsV2Request.builder()
                .bucket(bucket)
                .prefix(keyOf(folder))
                .startAfter(after == null ? null : keyOf(folder + after))
                .maxKeys(Math.clamp(limit, 1, PAGE))
                .build();
        return call(client -> {
            List<String> names = new ArrayList<>();
            var objects = client.listObjectsV2Paginator(request).contents().iterator();
            while (names.size() < limit && objects.hasNext()) {
                S3Object object = objects.next();
                String name = object.key().substring(request.prefix().length());
                if (wanted.test(name)) {
                    names.add(name);
                }
            }
            return names;
        });
    }
}
