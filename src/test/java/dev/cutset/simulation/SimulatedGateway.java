package dev.cutset.simulation;

import dev.cutset.TestCore;
import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.HelperWork;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.BackendThreads;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.lifecycle.LifecycleJob;
import dev.cutset.repair.RepairScheduler;
import dev.cutset.testing.FaultyBackend;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ReflectionUtils;

/** One gateway's services, its own links to the bays, and its calls that hang there. */
final class SimulatedGateway {
    final String name;
    final Map<String, FaultyBackend> links = new TreeMap<>();
    final List<HungCall> hungCalls = new ArrayList<>();
    TestCore core;
    boolean packing;

    private final Rig rig;
    private final Map<Class<?>, Object> beans = new HashMap<>();
    private List<Chore> chores = List.of();
    private boolean running;

    SimulatedGateway(String name, Rig rig) {
        this.name = name;
        this.rig = rig;
    }

    void register(GenericApplicationContext context) {
        context.registerBean(BackendThreads.class, () -> (backend, _, _) -> new CallersThread(backend));
        context.registerBean(BayKind.class, () -> new BayKind(context.getBean(HelperWork.class)));
    }

    <T> T bean(Class<T> type) {
        return type.cast(beans.computeIfAbsent(type, core::bean));
    }

    /** Those that the simulation does not step by themselves. */
    List<Chore> chores() {
        return chores;
    }

    /** What the process had asked of the backends ends with it. */
    void kill() {
        running = false;
        hungCalls.forEach(call -> call.resume(false));
        hungCalls.clear();
        beans.clear();
        core.stopServices();
    }

    void start() throws IOException {
        core.restartServices();
        started();
    }

    void started() {
        running = true;
        chores = core.chores().stream()
                .filter(chore -> !(chore instanceof BackendProber
                        || chore instanceof RepairScheduler
                        || chore instanceof LifecycleJob
                        || chore instanceof JournalCheckpoints))
                .toList();
    }

    FaultyBackend linkTo(String backend, String zone, HelperWork work) {
        Bay bay = rig.formerBays.containsKey(backend)
                ? rig.formerBays.get(backend)
                : rig.bays.computeIfAbsent(backend, _ -> new Bay(backend, zone, work, rig.meter));
        return links.computeIfAbsent(backend, _ -> new FaultyBackend(bay, work));
    }

    private final class BayKind implements BackendKind {
        private final HelperWork work;

        BayKind(HelperWork work) {
            this.work = work;
        }

        @Override
        public Set<String> schemes() {
            return Set.of("bay");
        }

        @Override
        public Backend open(String backend, BackendSettings settings) {
            return linkTo(backend, settings.zone(), work);
        }
    }

    private final class CallersThread extends ThreadPoolExecutor {
        private final String backend;

        CallersThread(String backend) {
            super(0, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>());
            this.backend = backend;
        }

        @Override
        public void execute(Runnable call) {
            Bay bay = rig.bays.get(backend);
            if (!running || bay == null || bay.hanging.isEmpty()) {
                call.run();
            } else {
                HungCall.start(bay, call).ifPresent(this::runOutOfTime);
            }
        }

        /** The product's time limit goes by real time, so its effect is brought about by hand. */
        private void runOutOfTime(HungCall call) {
            hungCalls.add(call);
            Object queue = new DirectFieldAccessor(
                            core.bean(Cluster.class).client(backend).orElseThrow())
                    .getPropertyValue("calls");
            Method failAll = ReflectionUtils.findMethod(queue.getClass(), "failAll", String.class);
            ReflectionUtils.makeAccessible(failAll);
            ReflectionUtils.invokeMethod(failAll, queue, "It did not answer in time.");
        }
    }
}
