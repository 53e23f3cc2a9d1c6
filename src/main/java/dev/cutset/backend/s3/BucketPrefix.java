package dev.cutset.backend.s3;

import dev.cutset.shard.DamagedShardException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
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
    private static final int RANGE_NOT_SATISFIABLE = 416;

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
            throw new IOException(
                    "the store of bucket " + bucket + " answered " + e.statusCode() + " "
                            + e.awsErrorDetails().errorCode(),
                    e);
        } catch (SdkException | UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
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

    void delete(String name) throws IOException {
        call(client -> client.deleteObject(delete -> delete.bucket(bucket).key(keyOf(name))));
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
