package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.ListObjectsResponse;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Holds the three listings of objects to a plain model, over random keys, prefixes, delimiters and page sizes. */
class ListingTest {
    private static final List<String> PIECES =
            List.of("a", "b", "/", "/", "--", "+", " ", "%", "é", "～", "😀", "\u0001");
    private static final Comparator<String> BY_UTF8 =
            Comparator.comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned);
    private static final S3Endpoint ENDPOINT = S3Endpoint.shared();
    private static final S3Client S3 = ENDPOINT.sdk();
    private static final String BUCKET = ENDPOINT.newBucket();
    private static final List<String> KEYS = new ArrayList<>();

    private record ListingCase(String prefix, String delimiter, String after, int pageSize) {}

    @BeforeAll
    static void fill() {
        Random random = new Random(1);
        // Half lie under one prefix, so that a page has to seek past it.
        Stream.generate(() -> (random.nextBoolean() ? "b/" : "")
                        + "k".repeat(random.nextInt(2))
                        + text(random, 1 + random.nextInt(4)))
                .filter(key -> !key.isBlank())
                .distinct()
                .limit(120)
                .forEach(KEYS::add);
        KEYS.parallelStream().forEach(key -> S3.putObject(r -> r.bucket(BUCKET).key(key), RequestBody.empty()));
    }

    @Test
    void everyKeyOrPrefixComesExactlyOnceAndInOrder() {
        for (int seed = 0; seed < 60; seed++) {
            Random random = new Random(seed);
            String someKey = KEYS.get(random.nextInt(KEYS.size()));
            ListingCase query = new ListingCase(
                    List.of("", "", "b/", text(random, 1)).get(random.nextInt(4)),
                    List.of("", "/", "/", "--", text(random, 2)).get(random.nextInt(5)),
                    List.of("", someKey, text(random, 2)).get(random.nextInt(3)),
                    seed < 6 ? 1 : 5 + random.nextInt(70));
            List<String> listed = switch (seed % 3) {
                case 0 -> listV1(query);
                case 1 -> listV2(query);
                default -> listVersions(query);
            };
            assertThat(listed).as("seed %d, %s", seed, query).isEqualTo(model(query));
        }
    }

    @Test
    void keysSortByTheirUtf8Bytes() {
        String bucket = ENDPOINT.newBucket();
        List.of("😀", "～", "é", "z")
                .forEach(key -> S3.putObject(r -> r.bucket(bucket).key(key), RequestBody.empty()));
        assertThat(ENDPOINT.keys(bucket)).containsExactly("z", "é", "～", "😀");
    }

    @Test
    void oddArgumentsGetAmazonsAnswers() {
        assertThat(S3.listObjectsV2(r -> r.bucket(BUCKET).maxKeys(0)))
                .extracting("keyCount", "isTruncated")
                .containsExactly(0, false);
        assertThat(S3.listObjectsV2(r -> r.bucket(BUCKET).maxKeys(5000).encodingType("url"))
                        .maxKeys())
                .isEqualTo(1000);
        assertRefused(
                "InvalidArgument", () -> S3.listObjectsV2(r -> r.bucket(BUCKET).maxKeys(-1)));
        assertRefused(
                "InvalidArgument", () -> S3.listObjectsV2(r -> r.bucket(BUCKET).continuationToken("made-up")));
        assertRefused(
                "InvalidArgument", () -> S3.listObjects(r -> r.bucket(BUCKET).encodingType("rot13")));
        assertRefused("NoSuchBucket", () -> S3.listObjects(r -> r.bucket("no-such-bucket")));
    }

    private static List<String> model(ListingCase query) {
        return KEYS.stream()
                .filter(key -> key.startsWith(query.prefix))
                .map(key -> {
                    int at = query.delimiter.isEmpty() ? -1 : key.indexOf(query.delimiter, query.prefix.length());
                    return at < 0 ? key : key.substring(0, at) + query.delimiter;
                })
                .filter(name -> BY_UTF8.compare(name, query.after) > 0)
                .distinct()
                .sorted(BY_UTF8)
                .toList();
    }

    private static List<String> listV1(ListingCase query) {
        List<String> names = new ArrayList<>();
        ListObjectsResponse page = null;
        while (page == null || page.isTruncated()) {
            String marker = page == null ? query.after : page.nextMarker();
            page = S3.listObjects(r -> r.bucket(BUCKET)
                    .encodingType("url")
                    .prefix(query.prefix)
                    .delimiter(query.delimiter)
                    .marker(marker)
                    .maxKeys(query.pageSize));
            names.addAll(merge(
                    query, page.isTruncated(), page.contents().stream().map(S3Object::key), page.commonPrefixes()));
        }
        return names;
    }

    private static List<String> listV2(ListingCase query) {
        return S3
                .listObjectsV2Paginator(r -> r.bucket(BUCKET)
                        .encodingType("url")
                        .prefix(query.prefix)
                        .delimiter(query.delimiter)
                        .startAfter(query.after)
                        .maxKeys(query.pageSize))
                .stream()
                .flatMap(
                        page -> merge(
                                query,
                                page.isTruncated(),
                                page.contents().stream().map(S3Object::key),
                                page.commonPrefixes())
                                .stream())
                .toList();
    }

    private static List<String> listVersions(ListingCase query) {
        return S3
                .listObjectVersionsPaginator(r -> r.bucket(BUCKET)
                        .encodingType("url")
                        .prefix(query.prefix)
                        .delimiter(query.delimiter)
                        .keyMarker(query.after)
                        .maxKeys(query.pageSize))
                .stream()
                .flatMap(page -> merge(
                        query,
                        page.isTruncated(),
                        page.versions().stream().map(ObjectVersion::key),
                        page.commonPrefixes())
                        .stream())
                .toList();
    }

    private static List<String> merge(
            ListingCase query, boolean truncated, Stream<String> keys, List<CommonPrefix> prefixes) {
        List<String> sent = keys.toList();
        assertThat(sent).isSortedAccordingTo(BY_UTF8);
        List<String> names = Stream.concat(sent.stream(), prefixes.stream().map(CommonPrefix::prefix))
                .sorted(BY_UTF8)
                .toList();
        assertThat(names).hasSizeBetween(truncated ? query.pageSize : 0, query.pageSize);
        return names;
    }

    private static String text(Random random, int pieces) {
        return random.ints(pieces, 0, PIECES.size()).mapToObj(PIECES::get).collect(joining());
    }
}
