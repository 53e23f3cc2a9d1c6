package dev.cutset.cluster;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.stereotype.Component;

/** Tells which bytes take a link between zones. A gateway that has not been told its zone lies outside all of them. */
@Component
@EnableConfigurationProperties(ZoneLinks.GatewayZone.class)
public final class ZoneLinks {
    @ConfigurationProperties("cutset")
    record GatewayZone(@DefaultValue("") String zone) {}

    private final Cluster cluster;
    private final String home;

    ZoneLinks(Cluster cluster, GatewayZone settings) {
        this.cluster = cluster;
        this.home = settings.zone().strip();
    }

    /** Whether this gateway reaches the disk without leaving its zone. */
    public boolean isHome(MountedDisk disk) {
        return disk.zone().equals(home);
    }

    public boolean crosses(Transfer transfer) {
        String from = zoneOf(transfer.from());
        return from == null || !from.equals(zoneOf(transfer.to()));
    }

    private @Nullable String zoneOf(String place) {
        return place.equals(Transfer.GATEWAY)
                ? home
                : cluster.client(place).map(BackendClient::zone).orElse(null);
    }
}
