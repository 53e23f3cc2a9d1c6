package dev.cutset.chore;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/** Runs the start-up steps, then gives each chore a thread. It never interrupts them: H2 closes its file if it is. */
public final class ChoreRunner implements SmartLifecycle {
    private static final Logger log = LoggerFactory.getLogger(ChoreRunner.class);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(3);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private final List<StartupStep> steps;
    private final List<Chore> chores;
    private final List<Thread> threads = new ArrayList<>();
    private final List<Semaphore> alarms = new ArrayList<>();
    private volatile boolean stopping;
    private volatile boolean running;

    public ChoreRunner(List<StartupStep> steps, List<Chore> chores) {
        this.steps = List.copyOf(steps);
        this.chores = List.copyOf(chores);
    }

    @Override
    public void start() {
        try {
            for (StartupStep step : steps) {
                step.prepare();
            }
        } catch (IOException e) {
            throw new StartRefusedException("Cutset cannot prepare its storage: " + e, e);
        }
        for (Chore chore : chores) {
            Semaphore alarm = new Semaphore(0);
            alarms.add(alarm);
            chore.wakeWith(alarm::release);
            Runnable loop = () -> loop(chore, alarm);
            Runnable work = chore.isUrgent() ? loop : Background.marked(loop);
            threads.add(Thread.ofPlatform().daemon().name(nameOf(chore)).start(work));
        }
        running = true;
    }

    private void loop(Chore chore, Semaphore alarm) {
        try {
            while (!stopping) {
                if (alarm.tryAcquire(stepOnce(chore).toNanos(), TimeUnit.NANOSECONDS)) {
                    alarm.drainPermits();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static Duration stepOnce(Chore chore) {
        try {
            return chore.step() ? Duration.ZERO : chore.rest();
        } catch (IOException | RuntimeException | Error e) { // a store must not go on serving without a chore
            log.warn("{} failed and will try again: {}", nameOf(chore), e.toString());
            log.debug("The failure in full", e);
            return REST_AFTER_FAILURE;
        }
    }

    @Override
    public void stop() {
        stopping = true;
        alarms.forEach(Semaphore::release);
        chores.forEach(Chore::stop);
        long deadline = System.nanoTime() + STOP_TIMEOUT.toNanos();
        try {
            for (Thread thread : threads) {
                if (!thread.join(Duration.ofNanos(deadline - System.nanoTime()))) {
                    log.warn("{} did not stop in time", thread.getName());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        running = false;
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** Before the web server starts, and after it stops. */
    @Override
    public int getPhase() {
        return 0;
    }

    private static String nameOf(Chore chore) {
        return chore.getClass().getSimpleName();
    }
}
