package dev.cutset.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.maintenance.move.Rebalance;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes behind relays, of which one gets disks while it runs. */
class GrowingNodesTest {
    private static final int OBJECTS = 6;
    private static final int SIZE = 2 * Samples.MIB + 1000;

    @TempDir
    Path folder;

    @Test
    void aNodeTakesADiskFromItsSettingsFileAndPullsItsShareFromItsPeer() throws IOException {
        Path settings = Files.writeString(folder.resolve("node.yml"), "");
        try (TestNode old = new TestNode(folder, List.of("a1", "a2", "a3"));
                TestNode growing =
                        new TestNode(folder, List.of("idle"), "spring.config.additional-location=file:" + settings);
                Relay toOld = new Relay(old.port());
                Relay toGrowing = new Relay(growing.port());
                TestCore core = new TestCore(
                        folder.resolve("data"),
                        TestNode.SECRET_SETTING,
                        "cutset.backends.a1.url=" + url(toOld, "a1"),
                        "cutset.backends.a2.url=" + url(toOld, "a2"),
                        "cutset.backends.a3.url=" + url(toOld, "a3"))) {
            core.bucket("bucket", "reed-solomon(3,2,2,1)");
            for (int i = 0; i < OBJECTS; i++) {
                core.put("bucket", "key" + i, Samples.bytes(i, SIZE));
            }
            BackendMembership membership = core.bean(BackendMembership.class);
            assertThatThrownBy(() -> membership.add("b1", url(toGrowing, "b1"), null))
                    .hasMessageContainingAll("no disk b1", "cutset.node.disks");
            Files.writeString(settings, "cutset.node.disks: {b1: [");
            assertThatThrownBy(() -> membership.add("b1", url(toGrowing, "b1"), null))
                    .hasMessageContaining("not valid YAML");
            Files.writeString(
                    settings,
                    "cutset.node.disks: {b1: " + folder.resolve("b1") + ", b2: " + folder.resolve("b2") + "}");

            long fromOld = toOld.bytes();
            long toNew = toGrowing.bytes();
            membership.add("b1", url(toGrowing, "b1"), null);
            core.settle();
            long moved = core.bean(Rebalance.class).progress().bytesMoved();
            assertThat(Disks.shardFiles(folder.resolve("b1"))).hasSizeBetween(4, 5);
            assertThat((double) (toOld.bytes() - fromOld)).isBetween(1.0 * moved, 1.1 * moved);
            assertThat(toGrowing.bytes() - toNew)
                    .as("what the gateway sent the receiver")
                    .isLessThan(moved / 20);

            // A node that cannot pull, as one of release 1, gets its shards from the gateway.
            toGrowing.tap((_, bytes, length) -> {
                int at = new String(bytes, 0, length, StandardCharsets.ISO_8859_1).indexOf("/pull ");
                if (at >= 0) {
                    bytes[at + 1] = 'x';
                }
            });
            toNew = toGrowing.bytes();
            membership.add("b2", url(toGrowing, "b2"), null);
            core.settle();
            assertThat(Disks.shardFiles(folder.resolve("b2"))).hasSizeBetween(3, 4);
            assertThat(toGrowing.bytes() - toNew)
                    .isGreaterThan(core.bean(Rebalance.class).progress().bytesMoved());

            assertThat(core.scrub().corruptShards()).isZero();
            assertThat(core.catalog().repairs().count()).isZero();
            for (int i = 0; i < OBJECTS; i++) {
                assertThat(Arrays.mismatch(core.get("bucket", "key" + i), Samples.bytes(i, SIZE)))
                        .isEqualTo(-1);
            }
        }
    }

    private static String url(Relay relay, String disk) {
        return "http://127.0.0.1:" + relay.port() + "/" + disk;
    }
}
