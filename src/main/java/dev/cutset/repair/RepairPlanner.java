package dev.cutset.repair;

import dev.cutset.coding.CheckedRepair;
import dev.cutset.coding.Code;
import dev.cutset.coding.PlanKey;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.RepairPlan;
import dev.cutset.repair.execute.GatewayExecutor;
import dev.cutset.repair.execute.RepairExecutor;
import dev.cutset.repair.execute.RepairOrder;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.Footer;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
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
        Stream<RepairPlan> plans = (model == null ? Stream.of(RepairModel.values()) : Stream.of(model))
                .map(allowed -> code.cheapest(indexes(newcomers), indexes(helpers), allowed));
        return cheapestOf(plans.map(plan -> new RepairOrder(footer, plan, helpers, newcomers)), executors);
    }

    /** A plan that finds up to t liars among d + 2t helpers, if there are so many. */
    Optional<PlannedRepair> checked(
            Footer footer, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers, int t) {
        return footer.geometry()
                .code()
                .checked(indexes(newcomers), indexes(helpers), t)
                .map(CheckedRepair::plan)
                .map(plan -> cheapestOf(Stream.of(new RepairOrder(footer, plan, helpers, newcomers)), executors));
    }

    /** Decoding from k whole shards, each of which can be held to its own checksum from write time. */
    PlannedRepair verified(Footer footer, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers) {
        Code code = footer.geometry().code();
        PlanKey key = new PlanKey(
                indexes(newcomers), indexes(helpers).subList(0, code.k()), RepairModel.CENTRALIZED, PlanKey.DECODE);
        return cheapestOf(Stream.of(new RepairOrder(footer, code.plan(key), helpers, newcomers)), List.of(gateway));
    }

    private static PlannedRepair cheapestOf(Stream<RepairOrder> orders, List<RepairExecutor> places) {
        return orders.flatMap(order -> places.stream().flatMap(executor -> price(order, executor)))
                .min(Comparator.comparingLong(PlannedRepair::subChunks))
                .orElseThrow();
    }

    private static Stream<PlannedRepair> price(RepairOrder order, RepairExecutor executor) {
        long moved = order.plan().sentSubChunks() + order.plan().exchangedSubChunks();
        return executor.forwardedShards(order).stream()
                .mapToObj(shards -> new PlannedRepair(
                        order,
                        executor,
                        moved + (long) shards * order.geometry().l()));
    }

    private static List<Integer> indexes(Map<Integer, PlacedShard> parties) {
        return parties.keySet().stream().sorted().toList();
    }
}
