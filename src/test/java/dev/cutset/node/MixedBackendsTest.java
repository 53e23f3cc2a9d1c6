package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A directory, two disks of a node and another gateway's bucket hold one shard each. */
class MixedBackendsTest {
    private static final byte[] CONTENT = Samples.bytes(1, 6 * MIB);

    private static TestGateway store;
    private static TestNode node;
    private static TestCore core;

    @BeforeAll
    static void start(@TempDir Path folder) {
        store = new TestGateway(folder.resolve("store"), "cutset.embedded-backends=3");
        store.api("PUT", "/buckets/shards", "{\"family\": \"reed-solomon\", \"n\": 3, \"k\": 2}");
        node = new TestNode(folder, List.of("d1", "d2"));
        core = new TestCore(
                folder.resolve("data"),
                TestNode.SECRET_SETTING,
                "cutset.backends.directory.url=" + folder.resolve("directory").toUri(),
                "cutset.backends.node1.url=" + node.url("d1"),
                "cutset.backends.node2.url=" + node.url("d2"),
                "cutset.backends.store.url=s3://shards/mixed",
                "cutset.backends.store.endpoint=" + store.s3Url(),
                "cutset.backends.store.access-key=" + Gateway.ACCESS_KEY,
                "cutset.backends.store.secret-key=" + Gateway.SECRET_KEY);
    }

    @AfterAll
    static void stop() {
        core.close();
        node.close();
        store.close();
    }

    /** Three helpers send half a shard each, but the store must send all that it reads. */
    @ParameterizedTest
    @CsvSource({
        "grouped, node1, 3,",
        "grouped, directory, 3,",
        "diagonal, store, 3,",
        "diagonal, node2, 4, helper cannot combine"
    })
    void anyKindIsRebuiltFromTheOthers(String family, String lost, int halfShards, String reason) throws IOException {
        core.bucket(family, family + "(4,2,3,1)");
        core.put(family, lost, CONTENT);
        Blob blob = core.blob(family, lost);
        int index = IntStream.range(0, 4)
                .filter(candidate -> core.backendOf(blob, candidate).equals(lost))
                .findFirst()
                .orElseThrow();
        core.bean(DamageReports.class).report(blob.id(), blob.slot(index).orElseThrow(), "rot");
        core.settle();

        LedgerRow repair =
                core.catalog().repairs().newest(null, Long.MAX_VALUE, 1).getFirst();
        long shardBytes = blob.geometry().shardBytes();
        assertThat(repair.newcomers()).containsExactly(new LedgerRow.Newcomer(index, lost));
        assertThat(repair.figures().moved()).isEqualTo(halfShards * shardBytes / 2);
        assertThat(repair.figures().forwarded()).isEqualTo(shardBytes);
        assertThat(repair.reasons()).isEqualTo(reason == null ? List.of() : List.of(reason));
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
        assertThat(core.get(family, lost)).isEqualTo(CONTENT);
    }
}
