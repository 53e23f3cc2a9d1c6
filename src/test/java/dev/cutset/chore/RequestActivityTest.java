package dev.cutset.chore;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RequestActivityTest {
    private long nanos = -5;
    private final List<Duration> rests = new ArrayList<>();
    private final RequestActivity activity = new RequestActivity(() -> nanos, this::pass);

    @Test
    void anIdleStoreNeverRests() throws IOException {
        step(ofMillis(1));
        step(ofMillis(10));

        assertThat(rests).isEmpty();
    }

    @Test
    void aWorkerRestsForAMultipleOfItsStepUpToTheCap() throws IOException {
        activity.requestBegan();
        step(Duration.ZERO);
        step(ofMillis(2));
        step(ofMillis(10));
        step(Duration.ofDays(1));

        assertThat(rests).containsExactly(ofMillis(14), ofMillis(70), RequestActivity.MAX_REST);
    }

    @Test
    void aRestEndsWhenTheStoreFallsIdle() throws IOException {
        activity.requestBegan();
        step(Duration.ZERO);
        pass(Duration.ofDays(1));
        activity.requestEnded();

        step(ofMillis(150));

        assertThat(rests).containsExactly(RequestActivity.LINGER.minusMillis(150));
    }

    @Test
    void aWaitForTheRateLimitIsNotWork() throws IOException {
        activity.requestBegan();
        activity.yielding(bytes -> pass(ofMillis(bytes))).admit(300);
        step(ofMillis(1));

        assertThat(rests).containsExactly(ofMillis(7));
    }

    @Test
    void theStoreIsIdleSoonAfterItsLastRequest() {
        activity.requestBegan();
        activity.requestBegan();
        activity.requestEnded();
        pass(Duration.ofHours(1));
        assertThat(activity.restAfter(ofMillis(1))).isPositive();

        activity.requestEnded();
        pass(RequestActivity.LINGER.minusNanos(1));
        assertThat(activity.restAfter(ofMillis(1))).isPositive();

        pass(Duration.ofNanos(1));
        assertThat(activity.restAfter(ofMillis(1))).isZero();
    }

    private void step(Duration time) throws IOException {
        pass(time);
        long before = nanos;
        activity.yielding(Pace.UNLIMITED).admit(1);
        if (nanos > before) {
            rests.add(Duration.ofNanos(nanos - before));
        }
    }

    private void pass(Duration time) {
        nanos += time.toNanos();
    }
}
