package dev.cutset.simulation;

import dev.cutset.TestCore;
import dev.cutset.cluster.RandomIds;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.context.support.GenericApplicationContext;

/**
 * Two gateways on one catalog and nine bays to begin with, which serve seed after seed. Every call to a backend has ended or hangs
 * before its caller goes on, so runs repeat.
 */
final class Rig implements AutoCloseable {
    static final int BACKENDS = 9;
    static final int ZONES = 3;

    final TestCore core;
    final Map<String, Bay> bays = new TreeMap<>();

    /** Those that the cluster has forgotten. The settings may still name them. */
    final Map<String, Bay> formerBays = new TreeMap<>();

    Meter meter = new Meter();

    private final SimulatedGateway first = new SimulatedGateway("g1", this);
    private final SimulatedGateway second = new SimulatedGateway("g2", this);
    private RandomGenerator ids = new SplittableRandom(0);

    Rig(Path folder) {
        List<String> settings = new ArrayList<>(List.of(
                "spring.datasource.url=jdbc:h2:mem:" + folder.getFileName() + ";QUERY_CACHE_SIZE=256",
                "cutset.io.timeout=59m",
                "cutset.repair.grace=1m",
                "cutset.repair.workers=1",
                "cutset.pack.max-wait=3m",
                "cutset.lifecycle.day=" + Expiry.DAY,
                "logging.level.dev.cutset=off"));
        for (int i = 1; i <= BACKENDS; i++) {
            settings.add("cutset.backends.b" + i + ".url=bay:" + i);
            settings.add("cutset.backends.b" + i + ".zone=z" + i % ZONES);
        }
        core = new TestCore(folder, new TestClock(), this::register, settings.toArray(String[]::new));
        first.core = core;
        second.core = core.withServicesOfItsOwn(second::register);
    }

    /** An empty catalog over new disks. Returns the gateways that run. */
    List<SimulatedGateway> reset(long seed, boolean shared) throws IOException {
        second.kill();
        first.kill();
        core.startOver(() -> {
            core.clock.advance(Duration.between(core.clock.instant(), new TestClock().instant()));
            bays.clear();
            formerBays.clear();
            first.links.clear();
            second.links.clear();
            meter = new Meter();
            ids = new SplittableRandom(~seed);
            // The services then keep apart by leases, as on PostgreSQL. Taking turns, they can do with one writer.
            new DirectFieldAccessor(core.catalog()).setPropertyValue("shared", shared);
        });
        first.started();
        if (shared) {
            second.start();
        }
        return shared ? List.of(first, second) : List.of(first);
    }

    private void register(GenericApplicationContext context) {
        context.registerBean(
                "seededIds", RandomIds.class, () -> new RandomIds(() -> ids.nextLong()), bean -> bean.setPrimary(true));
        first.register(context);
    }

    @Override
    public void close() {
        second.kill();
        first.kill();
        second.core.close();
        core.close();
    }
}
