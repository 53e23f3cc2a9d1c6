package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.object.planning.FamilyComparison.Costs;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Repair cost against l, laid out for an SVG whose x is a percentage and whose y is in pixels. Most families lie on the
 * bound, close together, so their names stand in a staircase above the plot, where none can cover another.
 */
record CostPlot(int height, int axisY, List<CostPoint> points, List<Tick> xTicks, List<Tick> yTicks, Tick bound) {
    private static final int LABEL_PIXELS = 17;
    private static final int PLOT_PIXELS = 150;
    private static final int AXIS_PIXELS = 42;

    record CostPoint(String family, String x, long y, int labelY, boolean chosen) {}

    record Tick(String position, String label) {}

    /** Plots the cost of rebuilding {@code losses} shards together. */
    static CostPlot of(List<Costs> codes, int losses, String chosenFamily) {
        List<Costs> byL =
                codes.stream().sorted(Comparator.comparingInt(Costs::l)).toList();
        int k = byL.getFirst().spec().k();
        // The axis ends on a power of 4, and has at most five labels so that they fit a phone.
        int octaves = Math.max(4, 4 * (int) Math.ceil(log2(byL.getLast().l()) / 4));
        int axisY = byL.size() * LABEL_PIXELS + 16 + PLOT_PIXELS;
        var scale = new Scale(axisY, k);
        double bound = byL.getFirst().bestShards().get(losses - 1);
        List<CostPoint> points = IntStream.range(0, byL.size())
                .mapToObj(i -> new CostPoint(
                        byL.get(i).spec().family(),
                        DisplayFormat.percent(log2(byL.get(i).l()), octaves),
                        scale.y(byL.get(i).movedShards().get(losses - 1)),
                        (i + 1) * LABEL_PIXELS - 4,
                        byL.get(i).spec().family().equals(chosenFamily)))
                .toList();
        return new CostPlot(
                axisY + AXIS_PIXELS,
                axisY,
                points,
                IntStream.rangeClosed(0, 4)
                        .mapToObj(i ->
                                new Tick(DisplayFormat.percent(i, 4), DisplayFormat.number(1L << (i * octaves / 4))))
                        .toList(),
                List.of(scale.tick(0), scale.tick(k)),
                scale.tick(bound));
    }

    private static double log2(int l) {
        return Math.log(l) / Math.log(2);
    }

    private record Scale(int axisY, int k) {
        long y(double shards) {
            return Math.round(axisY - PLOT_PIXELS * shards / k);
        }

        Tick tick(double shards) {
            return new Tick(Long.toString(y(shards)), DisplayFormat.decimal(shards));
        }
    }
}
