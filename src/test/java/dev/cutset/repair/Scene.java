package dev.cutset.repair;

import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.RepairModel;
import dev.cutset.object.Precondition;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.FaultyBackend.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** One object in a shared cluster, for a test to damage. Closing it leaves the cluster empty and whole again. */
final class Scene implements AutoCloseable {
    private static final String BUCKET = "scene";
    private static final String KEY = "object";

    final Blob blob;
    private final TestCore core;
    private final byte[] content;
    private final List<byte[]> payloads = new ArrayList<>();
    private final List<String> failed = new ArrayList<>();
    private final long lastRepair;
    private final long sharesBefore;
    private final long readBefore;

    Scene(TestCore core, String code, RepairModel model, int size) throws IOException {
        this.core = core;
        this.content = bytes(size, size);
        core.bucket(BUCKET, code, model);
        core.put(BUCKET, KEY, content);
        this.blob = current();
        for (int index = 0; index < blob.code().n(); index++) {
            payloads.add(stored(blob, index));
        }
        this.lastRepair = core.catalog().repairs().newest(null, Long.MAX_VALUE, 1).stream()
                .mapToLong(LedgerRow::id)
                .sum();
        this.sharesBefore = sum(backend -> backend.shareBytes.get());
        this.readBefore = sum(backend -> backend.bytesRead.get());
    }

    Blob current() {
        return core.blob(BUCKET, KEY);
    }

    long shardBytes() {
        return blob.geometry().shardBytes();
    }

    String backendOf(int index) {
        return core.backendOf(blob, index);
    }

    void fail(int... indexes) {
        for (int index : indexes) {
            failed.add(backendOf(index));
            core.bean(BackendOrders.class).fail(backendOf(index));
        }
    }

    /** The ledger's rows since the object was stored, oldest first. */
    List<LedgerRow> repairs() {
        return core.catalog().repairs().newest(null, Long.MAX_VALUE, 100).reversed().stream()
                .filter(repair -> repair.id() > lastRepair)
                .toList();
    }

    /** As the backends counted them. */
    long sharesSent() {
        return sum(backend -> backend.shareBytes.get()) - sharesBefore;
    }

    long bytesRead() {
        return sum(backend -> backend.bytesRead.get()) - readBefore;
    }

    void assertWhole() throws IOException {
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
        Blob now = current();
        assertThat(now.slots()).extracting(slot -> slot.disk()).doesNotHaveDuplicates();
        for (int index = 0; index < blob.code().n(); index++) {
            assertThat(stored(now, index)).isEqualTo(payloads.get(index));
        }
        assertThat(core.get(BUCKET, KEY)).isEqualTo(content);
    }

    private byte[] stored(Blob state, int index) throws IOException {
        return Arrays.copyOf(Files.readAllBytes(core.fileOf(state, index)), (int)
                state.geometry().footerOffset());
    }

    private long sum(ToLongFunction<FaultyBackend> count) {
        return names().stream().map(core::backend).mapToLong(count).sum();
    }

    List<String> names() {
        return core.bean(Cluster.class).clients().stream()
                .map(BackendClient::name)
                .toList();
    }

    @Override
    public void close() throws IOException {
        names().forEach(name -> core.backend(name).inject(Fault.NONE));
        core.objects().delete(BUCKET, KEY, Precondition.NONE);
        failed.forEach(core.bean(BackendOrders.class)::replace);
        core.clock.advance(Duration.ofMinutes(10));
        core.settle();
        assertThat(Disks.shardFiles(core.dataDir)).isEmpty();
    }
}
