package dev.cutset.admin.view;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.LedgerTally.TallyGrouping;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.DiskUsage;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** Gathers what the catalog, the probes and the ledger know of each backend. It calls none of them, so none can stall it. */
@Component
public final class BackendReports {
    private final Cluster cluster;
    private final HealthAssessor assessor;
    private final Catalog catalog;

    BackendReports(Cluster cluster, HealthAssessor assessor, Catalog catalog) {
        this.cluster = cluster;
        this.assessor = assessor;
        this.catalog = catalog;
    }

    public List<BackendReport> all() {
        Map<Integer, DiskUsage> usage = assessor.usage();
        Map<String, Long> served = catalog.tallies().newest(TallyGrouping.HELPER, 0, Integer.MAX_VALUE).stream()
                .collect(Collectors.toMap(
                        LedgerTally::name, tally -> tally.figures().moved()));
        List<String> configured =
                cluster.clients().stream().map(BackendClient::name).toList();
        return cluster.refresh().current().stream()
                // A replaced disk has a new number, but its backend keeps its place.
                .sorted(Comparator.comparingInt(disk -> configured.indexOf(disk.name())))
                .map(disk -> report(
                        disk, usage.getOrDefault(disk.number(), DiskUsage.NONE), served.getOrDefault(disk.name(), 0L)))
                .toList();
    }

    public BackendReport named(String name) {
        return all().stream()
                .filter(report -> report.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new RefusedOrderException(
                        RefusedOrderException.OrderProblem.NO_SUCH_BACKEND, "There is no such backend."));
    }

    private BackendReport report(Disk disk, DiskUsage usage, long helperBytes) {
        Optional<BackendClient> client = cluster.client(disk.name());
        Optional<ProbeAnswer> space =
                client.flatMap(BackendClient::lastProbe).filter(probe -> probe.totalBytes() != ProbeAnswer.UNKNOWN);
        return new BackendReport(
                disk.name(),
                client.map(BackendClient::url).orElse(""),
                client.map(BackendClient::zone).orElse(""),
                disk.state(),
                usage.shards(),
                usage.bytes(),
                disk.since(),
                disk.problem().isEmpty()
                        ? client.flatMap(BackendClient::writeProblem).orElse(null)
                        : disk.problem(),
                space.map(ProbeAnswer::totalBytes).orElse(null),
                space.map(ProbeAnswer::freeBytes).orElse(null),
                client.map(BackendClient::errors).orElse(0L),
                helperBytes);
    }
}
