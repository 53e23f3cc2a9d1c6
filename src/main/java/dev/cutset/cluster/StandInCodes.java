package dev.cutset.cluster;

import static dev.cutset.cluster.ClusterView.room;

import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.family.Rules;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * The code in which a write keeps its bucket's promise while a zone is away. The promise is to outlast any n − k backends
 * and, where the cluster's zones allow it, any one zone. Two machines of three cannot keep that with (9, 6), and can with
 * (8, 4). Stand-in blobs are short-lived, so they are in Reed-Solomon, which is the cheapest to write.
 *
 * <p>A zone that has failed counts as away until its backends are replaced or forgotten. Backends that are full or
 * read-only do not: a wider code would only fill the others sooner.
 */
public final class StandInCodes {
    /** The zone of each backend that takes writes. */
    private final List<String> taking = new ArrayList<>();

    /** The same, with those that answer and take none. */
    private final List<String> inReach = new ArrayList<>();

    /** The same, with those that are expected back and those of the zones that are away as a whole. */
    private final List<String> promising = new ArrayList<>();

    private final Set<String> zonesAway = new TreeSet<>();

    public StandInCodes(ClusterView view) {
        List<String> failed = new ArrayList<>();
        for (Disk disk : view.current()) {
            MountedDisk mounted = view.mounted(disk.number()).orElse(null);
            if (mounted == null || disk.draining()) {
                continue;
            }
            RefusalCause cause =
                    view.problemOf(disk, 0).map(WriteProblem::cause).orElse(null);
            if (cause == null) {
                taking.add(mounted.zone());
            }
            if (cause == RefusalCause.TOO_FEW_BACKENDS || cause == RefusalCause.BACKENDS_FAILING) {
                zonesAway.add(mounted.zone());
            } else {
                inReach.add(mounted.zone());
            }
            (disk.state() == BackendState.FAILED ? failed : promising).add(mounted.zone());
        }
        inReach.forEach(zonesAway::remove);
        failed.stream().filter(zonesAway::contains).forEach(promising::add);
    }

    /** Those in which no backend is within reach. */
    public Set<String> zonesAway() {
        return zonesAway;
    }

    /** Empty if the code itself will do, or if none can stand in for it. */
    public Optional<CodeSpec> of(CodeSpec code) {
        int parity = code.n() - code.k();
        if (inReach.size() == promising.size() || room(promising, parity) < code.n() || meetsQuorum(inReach, code)) {
            return Optional.empty();
        }
        // With several zones away and no more than k backends left, a refusal is better than an ever dearer code.
        return zonesAway.size() == 1 || inReach.size() > code.k() ? cheapest(taking, code) : Optional.empty();
    }

    /** As {@link WriteQuorum} would judge the best placement in these zones. */
    private static boolean meetsQuorum(List<String> zones, CodeSpec code) {
        int shards = Math.min(code.n(), zones.size());
        return shards > code.k() && room(zones, shards - code.k()) >= shards;
    }

    /** Of equally cheap ones, that with the most nearly the same number of shards. */
    static Optional<CodeSpec> cheapest(List<String> zones, CodeSpec code) {
        List<CodeSpec> fitting = new ArrayList<>();
        for (int parity = code.n() - code.k(); parity <= code.n(); parity++) {
            long most = Math.min(Math.min(room(zones, parity), Rules.MAX_SHARDS), parity + code.k());
            if (most > parity) {
                fitting.add(CodeSpec.reedSolomon((int) most, (int) most - parity));
            }
        }
        return fitting.stream()
                .min(Comparator.comparingDouble(StandInCodes::overhead)
                        .thenComparingInt(other -> Math.abs(other.n() - code.n())));
    }

    /** A footer does not say why its blob has its code. To rewrite one that only looks like a stand-in does no harm. */
    public static boolean mayStandIn(CodeSpec found, CodeSpec wanted) {
        return found.family().equals(CodeSpec.REED_SOLOMON)
                && found.n() - found.k() >= wanted.n() - wanted.k()
                && overhead(found) > overhead(wanted);
    }

    /** The bytes stored for each byte. */
    public static double overhead(CodeSpec code) {
        return (double) code.n() / code.k();
    }
}
