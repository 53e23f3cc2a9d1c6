package dev.cutset.cluster;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.chore.StartupStep;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Founds the cluster at the first start, and gives every backend a state before the first request. */
@Component
@Order(ClusterEnrolment.ORDER)
public final class ClusterEnrolment implements StartupStep {
    /** Steps that fill an empty catalog come before this one, and those that need the backends' states after it. */
    public static final int ORDER = 100;

    private static final Logger log = LoggerFactory.getLogger(ClusterEnrolment.class);

    private final Catalog catalog;
    private final Cluster cluster;
    private final BackendProber prober;
    private final RandomIds ids;
    private final IoSettings io;

    ClusterEnrolment(Catalog catalog, Cluster cluster, BackendProber prober, RandomIds ids, IoSettings io) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.prober = prober;
        this.ids = ids;
        this.io = io;
    }

    @Override
    public void prepare() {
        List<String> used = List.copyOf(readMarkers().keySet());
        // With data, even one backend may be worth reading.
        if (cluster.clients().size() < 2 && catalog.spreads().all().isEmpty()) {
            throw new StartRefusedException(
                    "cutset.backends names only one backend, but every object needs at least 2. Name another. Two folders of one disk will do for a trial, though nothing then protects the data from the loss of that disk.");
        }
        // Read after the markers, since another gateway may be founding the cluster right now.
        if (cluster.id().isEmpty()) {
            if (!used.isEmpty()) {
                throw new StartRefusedException("The catalog is empty, but the backends " + String.join(", ", used)
                        + " belong to a cluster. Start once with --cutset.recover=true to rebuild the catalog from them,"
                        + " or point Cutset at the catalog that they were used with.");
            }
            UUID id = ids.next();
            catalog.update(transaction -> {
                if (cluster.id().isEmpty()) {
                    transaction.set(Cluster.ID, id);
                }
            });
        }
        reviewForgottenNames();
        prober.probeAll();
    }

    /** A name need be remembered only while settings have it, and a lone gateway's are all that there are. */
    private void reviewForgottenNames() {
        BackendRoster roster = BackendRoster.in(catalog);
        BackendRoster needed =
                roster.withForgottenNamesAmong(cluster.configured().keySet());
        if (!catalog.isShared() && !needed.equals(roster)) {
            catalog.update(transaction -> transaction.set(BackendRoster.KEY, needed));
        }
        needed.forgottenNames().stream()
                .filter(name -> !roster.added().containsKey(name))
                .forEach(name -> log.info(
                        "Backend {} is in the settings, but was forgotten, and is not used until it is added again",
                        name));
    }

    /** The markers of those backends that answer and have one, by name. */
    public Map<String, IdentityMarker> readMarkers() {
        Map<String, CompletableFuture<Optional<IdentityMarker>>> reads = new LinkedHashMap<>();
        for (BackendClient client : cluster.clients()) {
            CompletableFuture<Optional<IdentityMarker>> read =
                    client.submit(backend -> Optional.ofNullable(backend.readMarker()));
            reads.put(client.name(), read.orTimeout(io.probeTimeout().toNanos(), TimeUnit.NANOSECONDS));
        }
        Map<String, IdentityMarker> markers = new LinkedHashMap<>();
        reads.forEach((name, read) -> {
            try {
                BackendClient.await(read).ifPresent(marker -> markers.put(name, marker));
            } catch (NewerFormatException e) {
                throw new StartRefusedException("Backend " + name + ": " + e.getMessage(), e);
            } catch (IOException ignored) {
                // The prober will say what is wrong with it.
            }
        });
        return markers;
    }
}
