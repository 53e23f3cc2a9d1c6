package dev.cutset.object.planning;

import static java.util.Objects.requireNonNullElse;

import dev.cutset.coding.Promise;
import dev.cutset.coding.family.Rules;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The values of (n, k) that agree with a request and fit the backends, best first. */
final class CodeShapes {
    record CodeShape(int n, int k) {
        int r() {
            return n - k;
        }
    }

    /** How far the search strays from what it would like, in parity shards or data shards. */
    private static final int REACH = 6;

    private final CodeRequest request;
    private final BackendFleet fleet;
    private final int h;
    private final List<Promise> promises;

    CodeShapes(CodeRequest request, BackendFleet fleet, int h) {
        this.request = request;
        this.fleet = fleet;
        this.h = h;
        promises = new ArrayList<>(requireNonNullElse(request.also(), List.of()));
        Integer d = request.d();
        if (d != null) {
            promises.add(new Promise(h, d));
        }
    }

    List<CodeShape> bestFirst() {
        List<CodeShape> layouts = new ArrayList<>();
        for (int n = 2; n <= Math.min(fleet.backends(), Rules.MAX_SHARDS); n++) {
            for (int k = 1; k < n; k++) {
                CodeShape layout = new CodeShape(n, k);
                if (agrees(layout)) {
                    layouts.add(layout);
                }
            }
        }
        // Each test is false for the better layout.
        layouts.sort(Comparator.<CodeShape, Boolean>comparing(layout -> layout.k() <= h)
                .thenComparing(layout -> layout.r() <= h)
                .thenComparing(layout -> layout.n() == fleet.backends())
                .thenComparing(layout -> layout.k() < layout.r() || !fleet.outlastsAZone(layout.n(), layout.k()))
                .thenComparingInt(layout -> Math.abs(layout.r() - wantedParities(layout)))
                .thenComparingInt(this::idleSurvivors)
                .thenComparingInt(layout -> Math.abs(layout.k() - 2 * layout.r())));
        return layouts;
    }

    private boolean agrees(CodeShape layout) {
        int n = layout.n();
        int k = layout.k();
        if (n != requireNonNullElse(request.n(), n) || k != requireNonNullElse(request.k(), k)) {
            return false;
        }
        for (Promise promise : promises) {
            if (promise.d() < k || (long) promise.d() + promise.h() > n) {
                return false;
            }
        }
        return layout.r() >= Math.max(h, requireNonNullElse(request.failures(), 1))
                && isWithinOverhead(n, k)
                && n >= requireNonNullElse(request.fold(), n)
                && isWithinReach(layout);
    }

    private boolean isWithinOverhead(int n, int k) {
        Double most = request.maxOverhead();
        return most == null || (double) n / k <= most;
    }

    /** Keeps the search short on a large fleet, where n is free. */
    private boolean isWithinReach(CodeShape layout) {
        if (request.n() != null) {
            return true;
        }
        int k = layout.k();
        int parities = wantedParities(layout);
        boolean kIsPinned = request.k() != null || !promises.isEmpty() || request.fold() != null;
        boolean kIsNeeded = k <= 2 * layout.r() + REACH || !isWithinOverhead(layout.n() - 1, k - 1);
        int neededForPromises =
                promises.stream().mapToInt(p -> p.d() + p.h() - k).max().orElse(0);
        return (kIsPinned || kIsNeeded) && layout.r() <= Math.max(parities, neededForPromises) + REACH;
    }

    /**
     * One more than h, or repair could save nothing; and for a wide stripe what is usual, as in (9, 6) and (14, 10).
     */
    private int wantedParities(CodeShape layout) {
        Integer failures = request.failures();
        boolean widthIsGiven = request.n() != null || request.k() != null || !promises.isEmpty();
        int usual = widthIsGiven ? Math.min(4, Math.ceilDiv(2 * layout.k(), 5)) : 0;
        return Math.max(h + 1, failures != null ? failures : usual);
    }

    private int idleSurvivors(CodeShape layout) {
        return promises.stream().mapToInt(p -> layout.n() - p.h() - p.d()).min().orElse(0);
    }
}
