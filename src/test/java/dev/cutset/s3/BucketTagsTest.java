package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.Refusals.assertStatus;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.Tag;

class BucketTagsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();

    @Test
    void tagsAreReplacedAsAWholeAndGoWithTheirBucket() {
        assertRefused("NoSuchTagSet", () -> tagsOf(bucket));
        put(List.of(tag("team", "größe = a+b"), tag("empty", "")));
        assertThat(tagsOf(bucket)).containsExactly(tag("empty", ""), tag("team", "größe = a+b"));

        put(numbered(50));
        assertThat(tagsOf(bucket)).containsExactlyInAnyOrderElementsOf(numbered(50));
        s3.deleteBucketTagging(r -> r.bucket(bucket));
        s3.deleteBucketTagging(r -> r.bucket(bucket));
        assertRefused("NoSuchTagSet", () -> tagsOf(bucket));

        put(numbered(1));
        s3.deleteBucket(r -> r.bucket(bucket));
        assertRefused("NoSuchBucket", () -> put(numbered(1)));
        s3.createBucket(r -> r.bucket(bucket));
        assertRefused("NoSuchTagSet", () -> tagsOf(bucket));
    }

    @Test
    void badTagsChangeNothing() {
        put(numbered(1));
        for (List<Tag> bad : List.of(
                numbered(51),
                List.of(tag("twice", "1"), tag("twice", "2")),
                List.of(tag("aws:own", "")),
                List.of(tag("", "nameless")),
                List.of(tag("long", "v".repeat(257))),
                List.of(tag("<script>", "")))) {
            assertRefused("InvalidTag", () -> put(bad));
        }
        assertThat(tagsOf(bucket)).isEqualTo(numbered(1));
    }

    @Test
    void aBucketCanBeCreatedWithTags() {
        String name = bucket + "-tagged";
        assertRefused("InvalidTag", () -> create(name, numbered(51)));
        assertStatus(404, () -> s3.headBucket(r -> r.bucket(name)));

        create(name, numbered(2));
        assertThat(tagsOf(name)).isEqualTo(numbered(2));

        assertRefused("BucketAlreadyOwnedByYou", () -> create(name, numbered(3)));
        assertThat(tagsOf(name)).isEqualTo(numbered(2));
    }

    private void create(String name, List<Tag> tags) {
        s3.createBucket(r -> r.bucket(name).createBucketConfiguration(c -> c.tags(tags)));
    }

    private void put(List<Tag> tags) {
        s3.putBucketTagging(r -> r.bucket(bucket).tagging(t -> t.tagSet(tags)));
    }

    private List<Tag> tagsOf(String name) {
        return s3.getBucketTagging(r -> r.bucket(name)).tagSet();
    }

    private static List<Tag> numbered(int count) {
        return IntStream.range(0, count).mapToObj(i -> tag("k" + i, "v" + i)).toList();
    }

    private static Tag tag(String key, String value) {
        return Tag.builder().key(key).value(value).build();
    }
}
