package dev.cutset.backend.s3;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.shard.ShardSink;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.utils.Md5Utils;

/**
 * A shard on its way to a store. A request must know its length and be repeatable, so up to one part waits in a
 * temporary file, which costs no heap. A short shard is one PUT, and a longer one a multipart upload.
 */
final class S3Sink implements ShardSink {
    /** Exactly: Cloudflare R2 refuses an upload whose parts, but for the last, differ in length. */
    static final int PART_BYTES = 8 << 20;

    private static final int READ_BYTES = 64 << 10;

    private final BucketPrefix store;
    private final String key;
    private final FileChannel spool;
    private final List<CompletedPart> parts = new ArrayList<>();

    /** Set while there is a multipart upload to complete or to abort. */
    private volatile @Nullable String upload;

    S3Sink(BucketPrefix store, String key) throws IOException {
        this.store = store;
        this.key = key;
        this.spool = FileChannel.open(Files.createTempFile("cutset-", ".part"), READ, WRITE, DELETE_ON_CLOSE);
    }

    @Override
    public void write(MemorySegment bytes) throws IOException {
        ByteBuffer rest = bytes.asByteBuffer();
        while (rest.hasRemaining()) {
            if (spool.size() == PART_BYTES) {
                uploadPart();
            }
            int fitting = (int) Math.min(rest.remaining(), PART_BYTES - spool.size());
            rest.position(rest.position() + spool.write(rest.slice(rest.position(), fitting)));
        }
    }

    @Override
    public void commit() throws IOException {
        if (parts.isEmpty()) {
            String md5 = md5();
            RequestBody body = body();
            store.call(s3 ->
                    s3.putObject(put -> put.bucket(store.bucket()).key(key).contentMD5(md5), body));
        } else {
            uploadPart();
            store.call(s3 -> s3.completeMultipartUpload(complete -> complete.bucket(store.bucket())
                    .key(key)
                    .uploadId(upload)
                    .multipartUpload(all -> all.parts(parts))));
            upload = null;
        }
        spool.close();
    }

    private void uploadPart() throws IOException {
        if (parts.isEmpty()) {
            upload = store.call(s3 -> s3.createMultipartUpload(
                            create -> create.bucket(store.bucket()).key(key)))
                    .uploadId();
        }
        int number = parts.size() + 1;
        String md5 = md5();
        RequestBody body = body();
        String etag = store.call(s3 -> s3.uploadPart(
                        part -> part.bucket(store.bucket())
                                .key(key)
                                .uploadId(upload)
                                .partNumber(number)
                                .contentMD5(md5),
                        body))
                .eTag();
        parts.add(CompletedPart.builder().partNumber(number).eTag(etag).build());
        spool.truncate(0);
    }

    private String md5() throws IOException {
        return Md5Utils.md5AsBase64(fromStart());
    }

    private RequestBody body() throws IOException {
        ContentStreamProvider content = () -> {
            try {
                return fromStart();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
        return RequestBody.fromContentProvider(content, spool.size(), "application/octet-stream");
    }

    private InputStream fromStart() throws IOException {
        return new BufferedInputStream(Channels.newInputStream(spool.position(0)), READ_BYTES) {
            @Override
            public void close() {
                // The file is read again for each checksum and each attempt.
            }
        };
    }

    @Override
    public void close() throws IOException {
        spool.close();
        String unfinished = upload;
        if (unfinished != null) {
            store.abortUpload(key, unfinished);
            upload = null;
        }
    }
}
