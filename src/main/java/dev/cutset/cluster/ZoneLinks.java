package dev.cutset.cluster;

import dev.cutset.catalog.entry.LedgerRow.Transfer;
import java.util.Optional;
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
        Optional<String> from = zoneOf(transfer.from());
        return from.isEmpty() || !from.equals(zoneOf(transfer.to()));
    }

    private Optional<String> zoneOf(String place) {
        if (place.equals(Transfer.GATEWAY)) {
            return Optional.of(home);
        }
        ClusterView view = cluster.view();
        return view.disk(place).flatMap(disk -> view.mounted(disk.number())).map(MountedDisk::zone);
    }
}
