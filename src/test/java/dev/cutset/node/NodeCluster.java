package dev.cutset.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ShardPlacement;
import dev.cutset.coding.RepairModel;
import dev.cutset.object.Precondition;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;

/** A gateway and its nodes, each with one disk and a relay in front. It holds one object at a time. */
final class NodeCluster implements AutoCloseable {
    static final String BUCKET = "bucket";
    static final String KEY = "object";

    final TestCore core;
    final Path disks;
    final Map<String, Relay> relays = new LinkedHashMap<>();
    private final Map<String, TestNode> nodes = new LinkedHashMap<>();
    private final List<String> failed = new ArrayList<>();
    private byte[] content;
    private Blob written;
    private List<Long> shardDigests;
    private long lastRepair;

    NodeCluster(Path folder, int size, String... settings) throws IOException {
        this.disks = folder.resolve("disks");
        TestClock clock = new TestClock();
        List<String> all = new ArrayList<>(List.of(TestNode.SECRET_SETTING));
        for (int i = 1; i <= size; i++) {
            String name = "n" + i;
            nodes.put(name, new TestNode(disks, List.of(name), clock));
            relays.put(name, new Relay(nodes.get(name).port()));
            all.add("cutset.backends." + name + ".url=" + addressOf(name));
        }
        all.addAll(List.of(settings));
        this.core = new TestCore(folder.resolve("data"), clock, _ -> {}, all.toArray(String[]::new));
    }

    Blob put(String code, RepairModel model, int size) throws IOException {
        content = Samples.bytes(size, size);
        core.bucket(BUCKET, code, model);
        core.put(BUCKET, KEY, content);
        written = blob();
        lastRepair = allRepairs().stream().mapToLong(LedgerRow::id).max().orElse(0);
        shardDigests = written.slots().size() == written.code().n() ? shardDigests() : null;
        return written;
    }

    Blob blob() {
        return core.blob(BUCKET, KEY);
    }

    /** Where the shard was first written. */
    String holderOf(int index) {
        return core.backendOf(written, index);
    }

    Path fileOf(int index) {
        Blob blob = blob();
        return Disks.shardFile(disks.resolve(core.backendOf(blob, index)), blob, index);
    }

    /** Fails the holders of the first shards, and returns the backends that will be the newcomers. */
    List<String> lose(int shards) {
        for (int index = 0; index < shards; index++) {
            failed.add(holderOf(index));
            core.bean(BackendOrders.class).fail(holderOf(index));
        }
        ClusterView view = core.bean(Cluster.class).view();
        List<Integer> kept =
                written.slots().stream().skip(shards).map(Slot::disk).toList();
        return new ShardPlacement(
                        view, written.id(), written.code(), written.geometry().footerOffset())
                .choose(shards, view.zonesOf(kept), kept).stream()
                        .map(MountedDisk::name)
                        .toList();
    }

    DiskAddress addressOf(String name) {
        return DiskAddress.parse("http://127.0.0.1:" + relays.get(name).port() + "/" + name);
    }

    long relayedBytes() {
        return relays.values().stream().mapToLong(Relay::bytes).sum();
    }

    /** The ledger's rows since the object was stored, oldest first. */
    List<LedgerRow> repairs() {
        return allRepairs().stream().filter(repair -> repair.id() > lastRepair).toList();
    }

    private List<LedgerRow> allRepairs() {
        return core.catalog().repairs().newest(null, Long.MAX_VALUE, 100).reversed();
    }

    void assertReadable() throws IOException {
        assertThat(Arrays.mismatch(core.get(BUCKET, KEY), content)).isEqualTo(-1);
    }

    void assertWhole() throws IOException {
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
        if (shardDigests != null) {
            assertThat(shardDigests()).isEqualTo(shardDigests);
        }
        assertReadable();
    }

    private List<Long> shardDigests() throws IOException {
        List<Long> digests = new ArrayList<>();
        for (int index = 0; index < written.code().n(); index++) {
            try (InputStream file = Files.newInputStream(fileOf(index))) {
                CRC32 crc = new CRC32();
                crc.update(file.readNBytes((int) written.geometry().footerOffset()));
                digests.add(crc.getValue());
            }
        }
        return digests;
    }

    /** Ends all meddling, and waits until the gateway reaches every node again. */
    void mend() throws IOException {
        List<String> meddled = relays.keySet().stream()
                .filter(name ->
                        !relays.get(name).leadsUntappedTo(nodes.get(name).port()))
                .toList();
        for (String name : meddled) {
            relays.get(name).tap(Relay.Tap.NONE);
            relays.get(name).leadTo(nodes.get(name).port());
        }
        if (!meddled.isEmpty()) {
            awaitProbes(List.copyOf(relays.keySet()));
        }
        core.clock.advance(Duration.ofMinutes(6));
    }

    /** Cut connections stay in the clients' pools until they have been idle for a moment. */
    void awaitProbes(List<String> names) {
        await().pollDelay(Duration.ofMillis(600)).atMost(Gateway.PATIENCE).until(() -> {
            core.probe();
            return core.bean(Cluster.class).clients().stream()
                    .filter(client -> names.contains(client.name()) && !failed.contains(client.name()))
                    .allMatch(client -> client.lastProbe().isPresent());
        });
    }

    /** Leaves the cluster empty and whole, and checks that no shard is left behind. */
    void reset() throws IOException {
        mend();
        core.objects().delete(BUCKET, KEY, Precondition.NONE);
        failed.forEach(core.bean(BackendOrders.class)::replace);
        failed.clear();
        core.clock.advance(Duration.ofMinutes(10));
        core.settle();
        assertThat(Disks.shardFiles(disks)).isEmpty();
    }

    @Override
    public void close() throws IOException {
        core.close();
        for (Relay relay : relays.values()) {
            relay.close();
        }
        nodes.values().forEach(TestNode::close);
    }
}
