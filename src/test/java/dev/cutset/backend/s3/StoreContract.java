package dev.cutset.backend.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendContract;
import dev.cutset.backend.BackendSettings;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardSink;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.MultipartUpload;

/** What an {@code s3:} backend must do on any store, besides what every backend must. */
abstract class StoreContract extends BackendContract {
    final StoreAccess access = new StoreAccess(WORK, BUFFERS, IO);
    private String url;

    abstract BackendSettings settings(String url, String secretKey);

    abstract String secretKey();

    S3Backend open(String at) {
        return access.open(settings(at, secretKey()));
    }

    @Override
    protected Backend blank() {
        url = "s3://shards/tests/" + UUID.randomUUID();
        return open(url);
    }

    @Override
    protected boolean combinesBesideTheDisk() {
        return false;
    }

    /** The probe asks for a sweep once, at the start, when what a crash has just left is still young. */
    @Test
    void uploadsAreSweptAwayOnceTheyAreOld() throws IOException {
        try (ShardSink young = startUpload();
                ShardSink old = startUpload()) {
            backend.sweep();
            access.sweep();
            young.commit();

            access.clock.advance(Duration.ofHours(25));
            access.sweep();
            assertThatThrownBy(old::commit).hasMessageContaining("NoSuchUpload");
        }
    }

    private ShardSink startUpload() throws IOException {
        ShardSink sink = backend.create(newShard());
        sink.write(MemorySegment.ofArray(new byte[S3Sink.PART_BYTES + 1]));
        return sink;
    }

    @Test
    void everyPageOfUploadsIsSweptAndNobodyElses() throws IOException {
        BucketPrefix store = ((S3Backend) backend).store();
        List<String> others = List.of(
                store.keyOf("shards/nested/shards/" + newShard()),
                store.prefix().replaceFirst("/$", "-2/shards/") + newShard());
        List<String> keys = Stream.concat(
                        others.stream(),
                        Stream.generate(() -> store.keyOf("shards/" + newShard()))
                                .limit(2 * AbandonedUploads.PAGE + 1))
                .toList();
        ParallelRequests.runAll(
                keys,
                key -> store.call(s3 -> s3.createMultipartUpload(
                        create -> create.bucket(store.bucket()).key(key))));
        assertThat(openUploads(store.s3(), store.bucket())).containsAll(keys);

        access.clock.advance(Duration.ofHours(25));
        backend.sweep();
        access.sweep();

        assertThat(openUploads(store.s3(), store.bucket()))
                .filteredOn(keys::contains)
                .containsExactlyInAnyOrderElementsOf(others);
    }

    static List<String> openUploads(S3Client s3, String bucket) {
        return s3.listMultipartUploadsPaginator(list -> list.bucket(bucket)).uploads().stream()
                .map(MultipartUpload::key)
                .toList();
    }

    @Test
    void aWrongKeyOrBucketIsNeitherDamageNorABlankDisk() throws IOException {
        try (Backend wrongKey = access.open(settings(url, "wrong"));
                Backend wrongBucket = open("s3://missing/a")) {
            assertThatThrownBy(wrongKey::probe).hasMessageContaining("SignatureDoesNotMatch");
            assertThatThrownBy(wrongBucket::probe).hasMessageContaining("NoSuchBucket");
            assertThatThrownBy(() -> wrongBucket.open(newShard()).size()).isNotInstanceOf(DamagedShardException.class);
            assertThatThrownBy(() -> wrongBucket.log().delete("a")).hasMessageContaining("NoSuchBucket");
        }
    }
}
