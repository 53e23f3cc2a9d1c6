package dev.cutset.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestGateway;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Prints what requests cost beside 100,000 versions of a key and a million delete markers, and in a bucket without them.
 * Those are loaded straight into the catalog, since PUTs of one key are stored one after another.
 */
@Tag("exhaustive")
class HistoryCostBenchmarkTest {
    private static final int KEYS = 1000;
    private static final int VERSIONS = Integer.getInteger("history.versions", 100_000);
    private static final int MARKERS = Integer.getInteger("history.markers", 1_000_000);
    private static final int TURNS = Integer.getInteger("history.turns", 200);
    private static final String MIDDLE_MARKER = "0500/%07d".formatted(MARKERS / 2);
    private static final String MIDDLE = "0500";

    /** @param entries that the answer must list */
    private record ComparedRequest(String name, String usual, String deep, int status, int entries) {}

    private static final List<ComparedRequest> REQUESTS = List.of(
            new ComparedRequest("GET", "/" + MIDDLE, "/" + MIDDLE, 200, 0),
            new ComparedRequest("GET of a deleted key", "/0500/0000000", "/" + MIDDLE_MARKER, 404, 0),
            new ComparedRequest("A page of keys", "?list-type=2", "?list-type=2", 200, KEYS),
            new ComparedRequest("A page of versions", "?versions", "?versions&key-marker=0499", 200, KEYS),
            new ComparedRequest("A page of markers", "?versions", "?versions&key-marker=" + MIDDLE_MARKER, 200, KEYS));

    private final Entries some = new Entries(1);

    @Test
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    void printsTheMedians(@TempDir Path folder) {
        try (TestGateway gateway = new TestGateway(folder)) {
            fill(gateway, "usual", 1, 1);
            fill(gateway, "deep", VERSIONS, MARKERS);
            for (ComparedRequest request : REQUESTS) {
                double[] usual = new double[TURNS];
                double[] deep = new double[TURNS];
                for (int turn = 0; turn < TURNS; turn++) {
                    usual[turn] = millis(gateway.s3Url() + "/usual" + request.usual, request);
                    deep[turn] = millis(gateway.s3Url() + "/deep" + request.deep, request);
                }
                System.out.printf(
                        "| %s | %.2f | %.2f | %.2f |%n",
                        request.name, warmMedian(deep), warmMedian(usual), warmMedian(deep) / warmMedian(usual));
            }
        }
    }

    /** Only the current version of the middle key has bytes. The markers lie in a folder just behind that key. */
    private void fill(TestGateway gateway, String bucket, int versions, int markers) {
        gateway.bean(Buckets.class).create(bucket, BucketVersioning::lockable);
        Stream<Entry> keys = IntStream.range(0, KEYS)
                .mapToObj("%04d"::formatted)
                .filter(key -> !key.equals(MIDDLE))
                .map(key -> some.object(bucket, key, 1).asVersion(new VersionId(some.id()), 1));
        Stream<StoredObject> old = IntStream.range(1, versions)
                .mapToObj(serial -> some.object(bucket, MIDDLE, 1).asVersion(new VersionId(some.id()), serial));
        Stream<StoredObject> deleted = IntStream.range(0, markers).mapToObj(i -> {
            UUID id = some.id();
            VersionId version = new VersionId(id);
            return StoredObject.marker(bucket, "%s/%07d".formatted(MIDDLE, i), id, version, Entries.START)
                    .asVersion(version, 1);
        });
        Stream.concat(keys, Stream.concat(old, deleted).map(VersionEntry::new))
                .gather(Gatherers.windowFixed(2000))
                .forEach(page -> Entries.load(gateway.bean(CatalogSnapshots.class), page));
        gateway.put(bucket + "/" + MIDDLE, new byte[4096]);
        assertThat(gateway.bean(Catalog.class).objects().usage(bucket))
                .extracting(BucketUsage::noncurrent, BucketUsage::markers)
                .containsExactly(versions - 1L, (long) markers);
    }

    private static double millis(String url, ComparedRequest request) {
        long began = System.nanoTime();
        HttpResponse<String> answer = Gateway.send(Gateway.asRoot(url), BodyHandlers.ofString());
        long ended = System.nanoTime();
        assertThat(answer.statusCode()).isEqualTo(request.status);
        assertThat(answer.body().split("<LastModified>", -1).length - 1).isEqualTo(request.entries);
        return (ended - began) / 1e6;
    }

    private static double warmMedian(double[] turns) {
        return Arrays.stream(turns)
                .skip(TURNS / 2)
                .sorted()
                .skip(TURNS / 4)
                .findFirst()
                .orElseThrow();
    }
}
