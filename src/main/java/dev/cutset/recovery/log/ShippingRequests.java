package dev.cutset.recovery.log;

import dev.cutset.catalog.Catalog;
import dev.cutset.chore.Chore;
import java.io.IOException;
import java.time.Duration;
import org.springframework.stereotype.Component;

/** On the gateway that ships the log, watches for another gateway's word that its clients are waiting. */
@Component
final class ShippingRequests implements Chore {
    private static final Duration BUSY_POLL = Duration.ofMillis(2);
    private static final Duration IDLE_POLL = Duration.ofMillis(20);
    private static final Duration REST = Duration.ofMillis(250);

    /** A client that was just answered mostly sends again. */
    private static final int BUSY_POLLS = 100;

    private final Catalog catalog;
    private final CatalogLog catalogLog;
    private final LogShipper shipper;
    private long answered;
    private int busyPollsLeft;

    ShippingRequests(Catalog catalog, CatalogLog catalogLog, LogShipper shipper) {
        this.catalog = catalog;
        this.catalogLog = catalogLog;
        this.shipper = shipper;
    }

    @Override
    public boolean step() throws IOException {
        long asked = canBeAsked() ? catalogLog.askedFor() : answered;
        busyPollsLeft = asked == answered ? Math.max(0, busyPollsLeft - 1) : BUSY_POLLS;
        if (asked != answered) {
            shipper.shipThrough(asked);
            answered = asked;
        }
        return false;
    }

    private boolean canBeAsked() {
        return catalog.isShared() && shipper.isShipping();
    }

    @Override
    public Duration rest() {
        if (!canBeAsked()) {
            return REST;
        }
        return busyPollsLeft > 0 ? BUSY_POLL : IDLE_POLL;
    }

    @Override
    public boolean isUrgent() {
        return true;
    }
}
