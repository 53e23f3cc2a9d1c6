package dev.cutset.cluster;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.TextForm;
import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** The configured backends, and this gateway's latest view of their states, which the catalog holds for all. */
public final class Cluster implements Closeable {
    public static final SettingKey<UUID> ID =
            new SettingKey<>("cluster.id", new TextForm<>(UUID::toString, UUID::fromString));

    private static final UUID NO_ID = new UUID(0, 0);

    private final Catalog catalog;
    private final Map<String, BackendClient> clients = new LinkedHashMap<>();
    private final UUID gateway;
    private volatile ClusterView view;

    Cluster(Catalog catalog, List<BackendClient> configured, UUID gateway) {
        this.catalog = catalog;
        this.gateway = gateway;
        configured.forEach(client -> clients.put(client.name(), client));
        this.view = new ClusterView(NO_ID, List.of(), clients);
    }

    /** The id in the backends' markers; empty until the first start has drawn it. */
    public Optional<UUID> id() {
        return catalog.settings().get(ID);
    }

    /** This process's name in leases. */
    public UUID gateway() {
        return gateway;
    }

    public Collection<BackendClient> clients() {
        return List.copyOf(clients.values());
    }

    public Optional<BackendClient> client(String name) {
        return Optional.ofNullable(clients.get(name));
    }

    /** Current with this gateway's own changes, and about a second behind those of others. */
    public ClusterView view() {
        return view;
    }

    /** Reads the states from the catalog again. */
    public synchronized ClusterView refresh() {
        ClusterView fresh = new ClusterView(id().orElse(NO_ID), catalog.disks().all(), clients);
        view = fresh;
        return fresh;
    }

    @Override
    public void close() throws IOException {
        for (BackendClient client : clients.values()) {
            client.close();
        }
    }
}
