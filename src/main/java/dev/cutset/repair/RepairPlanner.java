package dev.cutset.repair;

import dev.cutset.coding.CheckedRepair;
import dev.cutset.coding.Code;
import dev.cutset.coding.PlanKey;
import dev.cutset.coding.RepairModel;
import dev.cutset.repair.execute.GatewayExecutor;
import dev.cutset.repair.execute.RepairExecutor;
import dev.cutset.repair.execute.RepairOrder;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.Footer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Chooses the plan of a repair, and the place to run it, that together move and forward least. */
@Component
record RepairPlanner(List<RepairExecutor> executors, GatewayExecutor gateway) {
    record PlannedRepair(RepairOrder order, RepairExecutor executor, long subChunks) {}

    /** Within the bucket's model, if it names one and the code has a plan in it. */
    PlannedRepair cheapest(
            Footer footer,
            Map<Integer, PlacedShard> helpers,
            Map<Integer, PlacedShard> newcomers,
            @Nullable RepairModel model) {
        Code code = footer.geometry().code();
        List<Integer> lost = indexes(newcomers);
        // One newcomer has nobody to cooperate with, so the models do not differ.
        List<RepairModel> models = model != null
                ? List.of(model)
                : lost.size() == 1 ? List.of(RepairModel.CENTRALIZED) : List.of(RepairModel.values());
        List<RepairOrder> orders = new ArrayList<>();
        for (RepairModel allowed : models) {
            orders.add(new RepairOrder(footer, code.cheapest(lost, indexes(helpers), allowed), helpers, newcomers));
        }
        return cheapestOf(orders, executors);
    }

    /** A plan that finds up to t liars among d + 2t helpers, if there are so many. */
    Optional<PlannedRepair> checked(
            Footer footer, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers, int t) {
        return footer.geometry()
                .code()
                .checked(indexes(newcomers), indexes(helpers), t)
                .map(CheckedRepair::plan)
                .map(plan -> cheapestOf(List.of(new RepairOrder(footer, plan, helpers, newcomers)), executors));
    }

    /** Decoding from k whole shards, each of which can be held to its own checksum from write time. */
    PlannedRepair verified(Footer footer, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers) {
        Code code = footer.geometry().code();
        PlanKey key = new PlanKey(
                indexes(newcomers), indexes(helpers).subList(0, code.k()), RepairModel.CENTRALIZED, PlanKey.DECODE);
        return cheapestOf(List.of(new RepairOrder(footer, code.plan(key), helpers, newcomers)), List.of(gateway));
    }

    private static PlannedRepair cheapestOf(List<RepairOrder> orders, List<RepairExecutor> places) {
        List<PlannedRepair> possible = new ArrayList<>();
        for (RepairOrder order : orders) {
            for (RepairExecutor place : places) {
                place.forwardedShards(order)
                        .ifPresent(shards -> possible.add(new PlannedRepair(
                                order,
                                place,
                                order.movedSubChunks()
                                        + (long) shards * order.geometry().l())));
            }
        }
        return Collections.min(possible, Comparator.comparingLong(PlannedRepair::subChunks));
    }

    private static List<Integer> indexes(Map<Integer, PlacedShard> parties) {
        return List.copyOf(new TreeSet<>(parties.keySet()));
    }
}
