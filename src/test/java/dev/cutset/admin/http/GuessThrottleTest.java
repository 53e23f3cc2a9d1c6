package dev.cutset.admin.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.admin.http.GuessThrottle.TooManyGuessesException;
import dev.cutset.testing.TestClock;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GuessThrottleTest {
    private static final String RIGHT = "right";

    private final TestClock clock = new TestClock();
    private final GuessThrottle throttle = new GuessThrottle(clock);

    @Test
    void theWaitDoublesUpToItsLimitHoldsForTheRightSecretTooAndIsForgotten() {
        List<Long> waits = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
            assertThat(waitOf("192.0.2.1", "key", "guess " + i)).isZero();
            waits.add(waitOf("192.0.2.1", "key", RIGHT));
            clock.advance(Duration.ofSeconds(waits.getLast()));
        }
        assertThat(waits).containsExactly(0L, 0L, 0L, 0L, 1L, 2L, 4L, 8L, 16L, 32L, 32L, 32L);

        clock.advance(Duration.ofMinutes(15));
        waitOf("192.0.2.1", "key", "a slip");
        assertThat(waitOf("192.0.2.1", "key", RIGHT)).isZero();
    }

    @Test
    void guessesSentTogetherGainNothingAndLockOutNobodyElse() {
        long judged = IntStream.range(0, 1000)
                .parallel()
                .filter(i -> waitOf("2001:db8::" + i, "key", "guess " + i) == 0)
                .count();

        assertThat(judged).isEqualTo(GuessThrottle.FREE_GUESSES);
        assertThat(waitOf("2001:db8::1", "another key", RIGHT)).isZero();
        assertThat(waitOf("2001:db8:0:1::1", "key", RIGHT)).isZero();
    }

    @Test
    void repeatingOneOutdatedSecretIsNotGuessing() {
        IntStream.range(0, 50).forEach(_ -> waitOf("192.0.2.1", "key", "outdated"));

        assertThat(waitOf("192.0.2.1", "key", RIGHT)).isZero();
    }

    @Test
    void aProxyThatNamesEverNewClientsIsSlowedAsAWhole() {
        long judged = IntStream.range(1, 250)
                .filter(i -> waitOf("192.0.2." + i, "127.0.0.1", "key", "guess " + i) == 0)
                .count();

        assertThat(judged).isEqualTo(GuessThrottle.FREE_GUESSES_A_PROXY);
    }

    private long waitOf(String client, String accessKey, String secret) {
        return waitOf(client, client, accessKey, secret);
    }

    private long waitOf(String client, String peer, String accessKey, String secret) {
        try {
            throttle.admit(
                    InetAddress.ofLiteral(client),
                    InetAddress.ofLiteral(peer),
                    accessKey,
                    secret,
                    secret.equals(RIGHT));
            return 0;
        } catch (TooManyGuessesException e) {
            return e.waitSeconds;
        }
    }
}
