package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.chore.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BackendCallQueueTest {
    /** Has no thread: what it is given waits until the test runs it. */
    private final ThreadPoolExecutor busy =
            new ThreadPoolExecutor(0, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>()) {
                @Override
                public void execute(Runnable turn) {
                    getQueue().add(turn);
                }
            };

    private final BackendCallQueue calls = new BackendCallQueue("b1", Duration.ofMinutes(10), (_, _, _) -> busy);
    private final List<String> served = new ArrayList<>();
    private final List<CompletableFuture<?>> results = new ArrayList<>();

    @AfterEach
    void close() {
        calls.close();
    }

    @Test
    void requestsGoFirstAndBackgroundWorkGetsEveryFourthTurn() {
        Background.marked(() -> submit("a", "b", "c")).run();
        submit("1", "2", "3", "4", "5", "6", "7");

        busy.getQueue().forEach(Runnable::run);

        assertThat(String.join("", served)).isEqualTo("123a456b7c");
    }

    @Test
    void aFloodOfBackgroundWorkLeavesRoomForRequests() {
        Background.marked(() -> submit("a".repeat(5000).split(""))).run();
        assertThat(results.getLast()).isCompletedExceptionally();

        submit("1");
        busy.getQueue().remove().run();

        assertThat(served).containsExactly("1");
    }

    @Test
    void failedCallsLeaveTheLine() {
        Background.marked(() -> submit("a")).run();
        submit("1");
        results.add(calls.submitEvenIfDown(() -> served.add("2")));

        calls.failAll("Unplugged.");
        assertThat(busy.getQueue()).hasSize(1);
        busy.getQueue().remove().run();

        assertThat(served).containsExactly("2");
        assertThat(results).allMatch(CompletableFuture::isDone);
    }

    private void submit(String... names) {
        for (String name : names) {
            results.add(calls.submit(() -> served.add(name)));
        }
    }
}
