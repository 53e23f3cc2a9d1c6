package dev.cutset.chore;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChoreRunnerTest {
    @Test
    void aChoreOutlivesALackOfMemory() throws InterruptedException {
        CountDownLatch steps = new CountDownLatch(2);
        Chore starving = () -> {
            steps.countDown();
            throw new OutOfMemoryError("injected");
        };
        ChoreRunner runner = new ChoreRunner(List.of(), List.of(starving));
        runner.start();
        try {
            assertThat(steps.await(60, TimeUnit.SECONDS)).isTrue();
        } finally {
            runner.stop();
        }
    }

    @Test
    void anAlarmEndsAChoresRest() throws InterruptedException {
        Semaphore steps = new Semaphore(0);
        CompletableFuture<Runnable> alarm = new CompletableFuture<>();
        Chore sleeper = new Chore() {
            @Override
            public boolean step() {
                steps.release();
                return false;
            }

            @Override
            public Duration rest() {
                return Duration.ofDays(1);
            }

            @Override
            public void wakeWith(Runnable given) {
                alarm.complete(given);
            }
        };
        ChoreRunner runner = new ChoreRunner(List.of(), List.of(sleeper));

        runner.start();
        try {
            assertThat(steps.tryAcquire(60, TimeUnit.SECONDS)).isTrue();
            alarm.join().run();
            assertThat(steps.tryAcquire(60, TimeUnit.SECONDS)).isTrue();
        } finally {
            runner.stop();
        }
        assertThat(steps.availablePermits()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aChoreIsBackgroundWorkUnlessItIsUrgent(boolean urgent) throws Exception {
        CompletableFuture<Boolean> marked = new CompletableFuture<>();
        Chore chore = new Chore() {
            @Override
            public boolean step() {
                marked.complete(Background.isCurrentThread());
                return false;
            }

            @Override
            public boolean isUrgent() {
                return urgent;
            }
        };
        ChoreRunner runner = new ChoreRunner(List.of(), List.of(chore));
        runner.start();
        try {
            assertThat(marked.get(60, TimeUnit.SECONDS)).isEqualTo(!urgent);
        } finally {
            runner.stop();
        }
    }
}
