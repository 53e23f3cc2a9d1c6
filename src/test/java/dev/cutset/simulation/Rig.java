package dev.cutset.simulation;

import dev.cutset.TestCore;
import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.HelperWork;
import dev.cutset.cluster.BackendThreads;
import dev.cutset.cluster.RandomIds;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.springframework.context.support.GenericApplicationContext;

/** One gateway that serves seed after seed. Every call to a backend runs on the caller's thread, so runs repeat. */
final class Rig implements AutoCloseable {
    static final int BACKENDS = 9;
    private static final int ZONES = 3;

    final TestCore core;
    final Map<String, Bay> bays = new TreeMap<>();
    final Map<String, FaultyBackend> backends = new TreeMap<>();
    Meter meter = new Meter();
    private RandomGenerator ids = new SplittableRandom(0);

    Rig(Path folder) {
        List<String> settings = new ArrayList<>(List.of(
                "spring.datasource.url=jdbc:h2:mem:" + folder.getFileName() + ";QUERY_CACHE_SIZE=256",
                "cutset.repair.grace=1m",
                "cutset.repair.workers=1",
                "cutset.pack.max-wait=3m",
                "logging.level.dev.cutset=off"));
        for (int i = 1; i <= BACKENDS; i++) {
            settings.add("cutset.backends.b" + i + ".url=bay:" + i);
            settings.add("cutset.backends.b" + i + ".zone=z" + i % ZONES);
        }
        core = new TestCore(folder, new TestClock(), this::register, settings.toArray(String[]::new));
    }

    /** An empty catalog over new disks. */
    void reset(long seed) throws IOException {
        core.startOver(() -> {
            core.clock.advance(Duration.between(core.clock.instant(), new TestClock().instant()));
            bays.clear();
            backends.clear();
            meter = new Meter();
            ids = new SplittableRandom(~seed);
        });
    }

    private void register(GenericApplicationContext context) {
        context.registerBean(
                "seededIds", RandomIds.class, () -> new RandomIds(() -> ids.nextLong()), bean -> bean.setPrimary(true));
        context.registerBean(BackendThreads.class, () -> (_, _, _) -> new CallersThread());
        context.registerBean(BayKind.class, () -> new BayKind(this, context.getBean(HelperWork.class)));
    }

    private record BayKind(Rig rig, HelperWork work) implements BackendKind {
        @Override
        public Set<String> schemes() {
            return Set.of("bay");
        }

        @Override
        public Backend open(String name, BackendSettings settings) {
            Bay bay = rig.bays.computeIfAbsent(name, _ -> new Bay(name, work, rig.meter));
            return rig.backends.computeIfAbsent(name, _ -> new FaultyBackend(bay, work));
        }
    }

    private static final class CallersThread extends ThreadPoolExecutor {
        CallersThread() {
            super(0, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>());
        }

        @Override
        public void execute(Runnable call) {
            call.run();
        }
    }

    @Override
    public void close() {
        core.close();
    }
}
