package dev.cutset.testing;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicLong;

/** The real time, which a test can set ahead. It is for gateways whose chores need a clock that runs. */
public class SkippingClock extends Clock {
    private final AtomicLong aheadMillis = new AtomicLong();

    public void skip(Duration time) {
        aheadMillis.addAndGet(time.toMillis());
    }

    public void setAhead(Duration time) {
        aheadMillis.set(time.toMillis());
    }

    @Override
    public Instant instant() {
        return Instant.ofEpochMilli(System.currentTimeMillis() + aheadMillis.get());
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return this;
    }
}
