package dev.cutset.catalog;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

/** Refusals whose cause shows only when a write meets it. Each stands for a while, so that a scrape finds it. */
@Component
public final class RecentRefusals {
    private static final Duration STANDS_FOR = Duration.ofSeconds(15);

    private record TimedRefusal(WriteRefusal refusal, Instant until) {}

    private final Clock clock;
    private final Map<RefusalCause, TimedRefusal> latest = new EnumMap<>(RefusalCause.class);

    RecentRefusals(Clock clock) {
        this.clock = clock;
    }

    public synchronized void note(WriteRefusal refusal) {
        latest.put(refusal.cause(), new TimedRefusal(refusal, clock.instant().plus(STANDS_FOR)));
    }

    public synchronized List<WriteRefusal> standing() {
        Instant now = clock.instant();
        return latest.values().stream()
                .filter(timed -> now.isBefore(timed.until()))
                .map(TimedRefusal::refusal)
                .toList();
    }
}
