package dev.cutset.cluster;

import dev.cutset.backend.BackendSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.chore.StartRefusedException;
import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The backends, and this gateway's latest view of their states, which the catalog holds for all. The backends are those
 * of its settings, as the {@link BackendRoster} amends them.
 */
public final class Cluster implements Closeable {
    public static final SettingKey<UUID> ID =
            new SettingKey<>("cluster.id", new TextForm<>(UUID::toString, UUID::fromString));

    private static final Logger log = LoggerFactory.getLogger(Cluster.class);
    private static final UUID NO_ID = new UUID(0, 0);

    private final Catalog catalog;
    private final Map<String, BackendSettings> configured;
    private final BackendOpener opener;
    private final UUID gateway;

    /** What the clients were opened from. These three maps are replaced, and never changed. */
    private Map<String, BackendSettings> members;

    private volatile Map<String, BackendClient> clients;
    private volatile Map<String, String> whyNotOpened = Map.of();
    private BackendRoster assumed = BackendRoster.EMPTY;
    private boolean closed;
    private volatile ClusterView view;

    Cluster(Catalog catalog, Map<String, BackendSettings> configured, BackendOpener opener, UUID gateway) {
        this.catalog = catalog;
        this.configured = configured;
        this.opener = opener;
        this.gateway = gateway;
        Map<String, BackendClient> opened = new LinkedHashMap<>();
        configured.forEach((name, settings) -> opened.put(name, opener.open(name, settings)));
        this.members = configured;
        this.clients = opened;
        this.view = new ClusterView(NO_ID, List.of(), opened, Set.of());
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

    /** For a backend that the cluster has, and this gateway has no client of. */
    String whyNoClient(String name) {
        return whyNotOpened.getOrDefault(name, "It is no longer in the configuration.");
    }

    Map<String, BackendSettings> configured() {
        return configured;
    }

    BackendOpener opener() {
        return opener;
    }

    /** Current with this gateway's own changes, and about a second behind those of others. */
    public ClusterView view() {
        return view;
    }

    /** Reads the backends and their states from the catalog again. */
    public synchronized ClusterView refresh() {
        // In this order, a disk that joins between the two reads is not taken for one that has lost its address.
        List<Disk> disks = catalog.disks().all();
        BackendRoster roster = BackendRoster.in(catalog).including(assumed);
        follow(roster.over(configured));
        ClusterView fresh = new ClusterView(id().orElse(NO_ID), disks, clients, Set.copyOf(roster.forgottenDisks()));
        view = fresh;
        return fresh;
    }

    /** Opens these backends too, although the catalog, which may be empty or old, does not have them. */
    synchronized void assume(BackendRoster roster) {
        assumed = roster;
        refresh();
    }

    private void follow(Map<String, BackendSettings> wanted) {
        if (closed || wanted.equals(members)) {
            return;
        }
        Map<String, BackendClient> unwanted = new HashMap<>(clients);
        Map<String, BackendClient> next = new LinkedHashMap<>();
        Map<String, String> problems = new HashMap<>();
        wanted.forEach((name, settings) -> {
            BackendClient kept = settings.equals(members.get(name)) ? unwanted.remove(name) : null;
            try {
                next.put(name, kept != null ? kept : opener.open(name, settings));
            } catch (IllegalArgumentException | StartRefusedException e) {
                log.warn("This gateway cannot use backend {}: {}", name, e.getMessage());
                problems.put(name, "A gateway cannot use it: " + e.getMessage());
            }
        });
        members = wanted;
        clients = next;
        whyNotOpened = problems;
        unwanted.values().forEach(Cluster::closeQuietly);
    }

    static void closeQuietly(BackendClient client) {
        try {
            client.close();
        } catch (IOException e) {
            log.debug("Could not close backend {}", client.name(), e);
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        for (BackendClient client : clients.values()) {
            client.close();
        }
    }
}
