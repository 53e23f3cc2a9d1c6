package dev.cutset.s3.body;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TrickleGuardTest {
    private long nowNanos;
    private Duration pause;
    private final InputStream client = new BulkInputStream() {
        @Override
        protected int readSome(byte[] into, int offset, int length) {
            nowNanos += pause.toNanos();
            return length;
        }
    };
    private final TrickleGuard guard = new TrickleGuard(client, Duration.ofSeconds(30), () -> nowNanos);

    @Test
    void theLeastRateMayGoOnForEver() throws IOException {
        for (int burst = 0; burst < 1000; burst++) {
            assertThat(arrive(10_000, 20)).isEqualTo(10_000);
        }
    }

    @Test
    void halfThatRateLastsAMinuteHoweverFastTheStartWas() throws IOException {
        arrive(1 << 20, 0);
        for (int second = 0; second < 60; second++) {
            arrive(250, 1);
        }
        assertThatThrownBy(() -> arrive(250, 1)).hasMessageEndingWith("The body came at under 500 bytes a second.");
    }

    @Test
    void aClientThatCatchesUpIsForgiven() throws IOException {
        for (int outage = 0; outage < 10; outage++) {
            assertThat(arrive(1, 29)).isOne();
            arrive(20_000, 0);
        }
    }

    @Test
    void theServersOwnDelaysAreNotCounted() throws IOException {
        arrive(1, 0);
        nowNanos += Duration.ofHours(1).toNanos();
        assertThat(arrive(1, 0)).isOne();
    }

    private int arrive(int bytes, int afterSeconds) throws IOException {
        pause = Duration.ofSeconds(afterSeconds);
        return guard.read(new byte[bytes]);
    }
}
