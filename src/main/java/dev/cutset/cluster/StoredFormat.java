package dev.cutset.cluster;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartupStep;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * Decides when the cluster starts to write format 2. A lone gateway does so at its first start. Gateways that share a
 * catalog each report in a lease that they know it, and switch once every live one does. There is no way back.
 */
@Component
@Order(ClusterEnrolment.ORDER + 3)
public final class StoredFormat implements StartupStep, Chore {
    public static final int CURRENT = 2;

    private static final Logger log = LoggerFactory.getLogger(StoredFormat.class);
    private static final Duration REPORT_TERM = Duration.ofSeconds(30);
    private static final int MAX_GATEWAYS = 10_000;

    private final Catalog catalog;
    private final Cluster cluster;
    private volatile boolean current;

    StoredFormat(Catalog catalog, Cluster cluster) {
        this.catalog = catalog;
        this.cluster = cluster;
    }

    /** Until this holds, nothing may be written that release 1 cannot read. It does no I/O. */
    public boolean isCurrent() {
        return current;
    }

    @Override
    public void prepare() {
        step();
        if (!current) {
            log.info(
                    "Writing format 1 until every gateway has been upgraded. Small objects are not packed until then.");
        }
    }

    @Override
    public boolean step() {
        current = isStored() || catalog.write(this::switchOrReport);
        return false;
    }

    private boolean isStored() {
        return catalog.settings().get(SettingTable.FORMAT).orElse(1) >= CURRENT;
    }

    private boolean switchOrReport(Transaction transaction) {
        UUID self = cluster.gateway();
        boolean allKnowIt = !catalog.isShared()
                || catalog.leases().held(Lease.LeasePurpose.GATEWAY, transaction.now(), MAX_GATEWAYS).stream()
                        .map(Lease::holder)
                        .allMatch(gateway -> gateway.equals(self)
                                || catalog.leases().find(reportOf(gateway)).isPresent());
        if (allKnowIt) {
            transaction.set(SettingTable.FORMAT, CURRENT);
        } else {
            transaction.put(new Lease(
                    reportOf(self),
                    Lease.LeasePurpose.JOB,
                    self,
                    transaction.now().plus(REPORT_TERM),
                    0,
                    ""));
        }
        return allKnowIt;
    }

    private static UUID reportOf(UUID gateway) {
        return UUID.nameUUIDFromBytes(("format " + CURRENT + " on " + gateway).getBytes(StandardCharsets.UTF_8));
    }
}
