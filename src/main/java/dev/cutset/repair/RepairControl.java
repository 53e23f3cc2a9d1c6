package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RateBudget;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import java.time.Clock;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;
import org.springframework.util.unit.DataSize;

/** The pause and the rate limit. They are cluster-wide, outlast a restart, and act on repairs in progress. */
@Component
@EnableConfigurationProperties(RepairSettings.class)
public final class RepairControl {
    private static final SettingKey<Boolean> PAUSED = SettingKey.of("repair.paused", Boolean.class);
    private static final SettingKey<StoredRate> RATE = SettingKey.of("repair.rate", StoredRate.class);
    private static final int MAX_LEASES = 10_000;

    /** The administrator's limit stands only while the configured one is what it was then. 0 is no limit. */
    private record StoredRate(long bytesPerSecond, long configuredThen) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final Clock clock;
    private final long configuredRate;
    private final RateBudget budget;
    private final Pace yielding;
    private volatile Runnable whenChanged = () -> {};

    RepairControl(Catalog catalog, Cluster cluster, RepairSettings settings, RequestActivity requests, Clock clock) {
        DataSize maxRate = settings.maxRate();
        this.catalog = catalog;
        this.cluster = cluster;
        this.clock = clock;
        this.configuredRate = maxRate == null ? RateBudget.UNLIMITED : maxRate.toBytes();
        this.budget = new RateBudget(clock);
        this.yielding = requests.yielding(budget);
    }

    public boolean isPaused() {
        return catalog.settings().get(PAUSED).orElse(false);
    }

    public void setPaused(boolean paused) {
        put(PAUSED.holding(paused));
    }

    /** In bytes moved a second, by all gateways together; empty for no limit. */
    public OptionalLong maxRate() {
        long rate = catalog.settings()
                .get(RATE)
                .filter(stored -> catalog.isShared() || stored.configuredThen() == configuredRate)
                .map(StoredRate::bytesPerSecond)
                .orElse(configuredRate);
        return rate == RateBudget.UNLIMITED ? OptionalLong.empty() : OptionalLong.of(rate);
    }

    public void setMaxRate(OptionalLong bytesPerSecond) {
        if (bytesPerSecond.orElse(1) <= 0) {
            throw new IllegalArgumentException("A rate limit is at least 1 byte a second. To stop repair, pause it.");
        }
        put(RATE.holding(new StoredRate(bytesPerSecond.orElse(RateBudget.UNLIMITED), configuredRate)));
    }

    private void put(Setting setting) {
        catalog.update(transaction -> transaction.put(setting));
        refresh();
        whenChanged.run();
    }

    /** For changes that are made on this gateway. The others find out by looking. */
    void onChange(Runnable listener) {
        whenChanged = listener;
    }

    /** What repairs and moves in this process go by. */
    public RateBudget budget() {
        return budget;
    }

    /** The same, for work that can always wait for requests. */
    public Pace yieldingPace() {
        return yielding;
    }

    /** Brings the throttle up to date with the catalog. The gateways that are repairing share the rate evenly. */
    public synchronized void refresh() {
        OptionalLong rate = maxRate();
        budget.set(
                isPaused(),
                rate.isEmpty() ? RateBudget.UNLIMITED : Math.max(1, rate.getAsLong() / repairingGateways()));
    }

    private long repairingGateways() {
        if (!catalog.isShared()) {
            return 1;
        }
        return Stream.concat(
                        Stream.of(cluster.gateway()),
                        catalog.leases().held(Lease.LeasePurpose.REPAIR, clock.instant(), MAX_LEASES).stream()
                                .map(Lease::holder))
                .distinct()
                .count();
    }
}
