package dev.cutset.admin.pages;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.summingLong;
import static java.util.stream.Collectors.toList;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/**
 * Who sent how much to whom in one round of a repair: senders on the left, receivers on the right, and between them
 * bands as thick as their bytes. The bands are paths in a box 100 wide and {@code height} pixels high.
 */
record TrafficFlow(
        String title,
        long bytes,
        int height,
        List<FlowEndpoint> senders,
        List<FlowEndpoint> receivers,
        List<FlowBand> bands) {
    private static final int ROW_PIXELS = 46;
    private static final double FILL = 0.6;

    record FlowEnd(String name, String role) {}

    record FlowEndpoint(FlowEnd party, long bytes) {}

    record FlowBand(String path, String description) {}

    private record FlowLink(FlowEnd from, FlowEnd to, long bytes) {}

    /** Every round of every attempt, in order. */
    static List<TrafficFlow> of(LedgerRow repair) {
        List<TrafficFlow> flows = new ArrayList<>();
        repair.transfers().stream()
                .sorted(Comparator.comparingInt(Transfer::attempt)
                        .thenComparing(Transfer::leg)
                        .thenComparingInt(Transfer::shard)
                        .thenComparingInt(Transfer::site))
                .collect(groupingBy(
                        transfer -> List.of(transfer.attempt(), transfer.leg()), LinkedHashMap::new, toList()))
                .values()
                .forEach(round -> flows.add(draw(repair, round)));
        return flows;
    }

    private static TrafficFlow draw(LedgerRow repair, List<Transfer> round) {
        Transfer first = round.getFirst();
        boolean cooperative = repair.transfers().stream()
                .anyMatch(other -> other.attempt() == first.attempt() && other.leg() == TransferLeg.EXCHANGE);
        List<FlowLink> links = round.stream()
                .map(transfer -> link(transfer, repair, cooperative))
                .toList();
        List<FlowEndpoint> senders = ends(links, FlowLink::from);
        List<FlowEndpoint> receivers = ends(links, FlowLink::to).stream()
                .sorted(Comparator.comparing(end -> end.party().role()))
                .toList();
        int height = ROW_PIXELS * Math.max(senders.size(), receivers.size());
        double pixelsPerByte = FILL * Math.min(roomFor(senders, height), roomFor(receivers, height));
        Map<FlowEnd, Double> left = tops(senders, height, pixelsPerByte);
        Map<FlowEnd, Double> right = tops(receivers, height, pixelsPerByte);
        List<FlowBand> bands = new ArrayList<>();
        for (FlowLink link : links) {
            double thickness = link.bytes() * pixelsPerByte;
            bands.add(new FlowBand(
                    path(
                            left.merge(link.from(), thickness, Double::sum),
                            right.merge(link.to(), thickness, Double::sum),
                            thickness),
                    link.from().name() + " sent " + DisplayFormat.bytes(link.bytes()) + " to "
                            + link.to().name()));
        }
        String attempt = repair.attempts() > 1 ? "Attempt " + first.attempt() + " · " : "";
        return new TrafficFlow(
                attempt + title(first.leg(), cooperative),
                links.stream().mapToLong(FlowLink::bytes).sum(),
                height,
                senders,
                receivers,
                bands);
    }

    private static String title(TransferLeg leg, boolean cooperative) {
        return switch (leg) {
            case DOWNLOAD -> cooperative ? "Round 1: each newcomer downloads" : "The helpers send their shares";
            case EXCHANGE -> "Round 2: the newcomers exchange";
            case FORWARD -> "Rebuilt shards go to their backends";
        };
    }

    private static FlowLink link(Transfer transfer, LedgerRow repair, boolean cooperative) {
        String shard = "shard " + transfer.shard();
        if (transfer.leg() == TransferLeg.FORWARD) {
            return new FlowLink(new FlowEnd(transfer.from(), ""), new FlowEnd(transfer.to(), shard), transfer.bytes());
        }
        // One gateway may play every newcomer, so a site is told apart by the shard that it rebuilds.
        String site = cooperative && transfer.site() < repair.newcomers().size()
                ? "for shard " + repair.newcomers().get(transfer.site()).shard()
                : "";
        return new FlowLink(
                new FlowEnd(transfer.from(), transfer.leg() == TransferLeg.EXCHANGE ? "for " + shard : shard),
                new FlowEnd(transfer.to(), site),
                transfer.bytes());
    }

    private static List<FlowEndpoint> ends(List<FlowLink> links, Function<FlowLink, FlowEnd> end) {
        return links.stream()
                .collect(groupingBy(end, LinkedHashMap::new, summingLong(FlowLink::bytes)))
                .entrySet()
                .stream()
                .map(total -> new FlowEndpoint(total.getKey(), total.getValue()))
                .toList();
    }

    private static double roomFor(List<FlowEndpoint> ends, int height) {
        long most = ends.stream().mapToLong(FlowEndpoint::bytes).max().orElseThrow();
        return (double) height / ends.size() / Math.max(1, most);
    }

    /** The ends share the height evenly, as the page's lists do, and each one's bands are centred on it. */
    private static Map<FlowEnd, Double> tops(List<FlowEndpoint> ends, int height, double pixelsPerByte) {
        Map<FlowEnd, Double> tops = new HashMap<>();
        for (int i = 0; i < ends.size(); i++) {
            tops.put(
                    ends.get(i).party(),
                    (i + 0.5) * height / ends.size() - ends.get(i).bytes() * pixelsPerByte / 2);
        }
        return tops;
    }

    private static String path(double leftBottom, double rightBottom, double thickness) {
        return String.format(
                Locale.ROOT,
                "M0 %1$.1fC50 %1$.1f 50 %2$.1f 100 %2$.1fV%3$.1fC50 %3$.1f 50 %4$.1f 0 %4$.1fZ",
                leftBottom,
                rightBottom,
                rightBottom - thickness,
                leftBottom - thickness);
    }
}
