package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.cluster.StandInCodes;
import dev.cutset.cluster.WriteQuorum;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.Buckets;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.LossImpact;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** What each order about a backend would do to the data as it is now, and to the writes that follow. */
@Component
record BackendQuestions(HealthAssessor assessor, Cluster cluster, Buckets buckets, BackendMembership membership) {
    ConfirmQuestion fail(BackendReport backend) {
        List<Integer> disk = diskOf(backend);
        LossImpact impact = assessor.impactOfLosing(disk);
        long endangered = assessor.dependentOn(disk);
        long atTheEdge = assessor.leftWithoutMargin(disk);
        List<PageNotice> ofWrites = ofWritesWithout(disk);
        List<PageNotice> consequences = new ArrayList<>();
        if (endangered > 0) {
            consequences.add(unreadable(backend, endangered));
        }
        if (atTheEdge > 0) {
            consequences.add(new PageNotice(
                    StatusTone.BAD,
                    DisplayFormat.count(atTheEdge, "object") + " would have no margin left.",
                    "Until they are repaired, one more failure or one rotten shard would lose them."));
        }
        if (endangered == 0) {
            consequences.add(readable(backend, impact));
        }
        consequences.addAll(ofWrites);
        return new ConfirmQuestion(
                        "Fail " + backend.name() + "?",
                        consequences,
                        "Nothing on it is touched, but it is no longer read or written until you replace it.",
                        "Fail " + backend.name(),
                        BackendsPage.ADDRESS)
                .restingOn(
                        disk,
                        backend.shards() > 0,
                        endangered,
                        atTheEdge > 0,
                        impact.objectsWithoutSpare() > 0,
                        ofWrites);
    }

    private PageNotice unreadable(BackendReport backend, long endangered) {
        long already = assessor.health().unreadableObjects();
        long more = assessor.impactOfLosing(diskOf(backend)).unreadableObjects() - already;
        return more > 0
                ? new PageNotice(
                        StatusTone.BAD,
                        DisplayFormat.count(more, "object") + " would become unreadable,",
                        "and could not be rebuilt. Let repair finish first, or drain it instead.")
                : new PageNotice(
                        StatusTone.BAD,
                        DisplayFormat.count(endangered, "object") + " would stay unreadable.",
                        "Failing a backend brings no shard back; returning its disk does.");
    }

    private static PageNotice readable(BackendReport backend, LossImpact impact) {
        return backend.shards() == 0
                ? new PageNotice(StatusTone.INFO, "It holds no shards,", "so no object is affected.")
                : new PageNotice(
                        StatusTone.WARN,
                        "No object would become unreadable.",
                        DisplayFormat.count(impact.degradedObjects(), "object") + " would lack shards until "
                                + contents(backend) + " are rebuilt." + withoutRoom(impact));
    }

    ConfirmQuestion replace(BackendReport backend) {
        List<Integer> disk = diskOf(backend);
        long dependent = assessor.dependentOn(disk);
        List<PageNotice> consequences = new ArrayList<>();
        if (dependent > 0) {
            consequences.add(new PageNotice(
                    StatusTone.BAD,
                    "With an empty disk, " + DisplayFormat.count(dependent, "object") + " could not be rebuilt,",
                    "since too few of their shards are left. Put the old disk back if you can, and do not wipe it."));
        }
        consequences.add(
                backend.shards() == 0
                        ? new PageNotice(
                                StatusTone.INFO, "No object has a shard on it.", "It takes new shards from now on.")
                        : new PageNotice(
                                StatusTone.INFO,
                                "With its old disk, " + contents(backend) + " count again.",
                                dependent > 0 ? "" : "With an empty one, they are rebuilt."));
        return new ConfirmQuestion(
                        "Put " + backend.name() + " back in service?",
                        consequences,
                        "The disk is expected at " + backend.url()
                                + ". One that holds other data is refused, never wiped.",
                        "Replace " + backend.name(),
                        BackendsPage.ADDRESS)
                .restingOn(disk, dependent);
    }

    ConfirmQuestion drain(BackendReport backend) {
        List<Integer> disk = diskOf(backend);
        String shortOfRoom = withoutRoom(assessor.impactOfLosing(disk));
        List<PageNotice> ofWrites = ofWritesWithout(disk);
        List<PageNotice> consequences = new ArrayList<>(ofWrites);
        consequences.add(new PageNotice(
                shortOfRoom.isEmpty() ? StatusTone.INFO : StatusTone.WARN,
                contents(backend) + " would be copied to other backends.",
                "No stored object loses redundancy meanwhile." + shortOfRoom));
        return new ConfirmQuestion(
                        "Drain " + backend.name() + "?",
                        consequences,
                        "It takes no new shards from now on. Leave it plugged in until it shows as drained.",
                        "Drain " + backend.name(),
                        BackendsPage.ADDRESS)
                .restingOn(disk, shortOfRoom.isEmpty(), ofWrites);
    }

    ConfirmQuestion stopDrain(BackendReport backend) {
        if (backend.state() != BackendState.DRAINING) {
            throw new RefusedOrderException(OrderProblem.REFUSED, backend.name() + " is not draining any more.");
        }
        return new ConfirmQuestion(
                        "Stop draining " + backend.name() + "?",
                        new PageNotice(
                                StatusTone.INFO,
                                "It keeps the " + contents(backend) + " that it still holds,",
                                "and takes new shards again."),
                        "Shards that have been copied away stay where they are.",
                        "Stop the drain",
                        BackendsPage.ADDRESS)
                .restingOn(diskOf(backend));
    }

    ConfirmQuestion forget(BackendReport backend) {
        PageNotice consequence;
        try {
            membership.requireForgettable(backend.name());
            consequence = new PageNotice(
                    StatusTone.INFO, "No object needs it.", "It would leave the cluster, on every gateway.");
        } catch (RefusedOrderException refusal) {
            consequence =
                    new PageNotice(StatusTone.WARN, "This would be refused.", String.valueOf(refusal.getMessage()));
        }
        return new ConfirmQuestion(
                        "Forget " + backend.name() + "?",
                        consequence,
                        "What is on its disk is left as it is. If the settings name it, take it out of them too.",
                        "Forget " + backend.name(),
                        BackendsPage.ADDRESS)
                .restingOn(diskOf(backend), consequence.tone());
    }

    private List<PageNotice> ofWritesWithout(List<Integer> disk) {
        ClusterView after = cluster.view().withFailed(disk);
        Map<CodeSpec, List<String>> byCode = buckets.list().stream()
                .collect(Collectors.groupingBy(Bucket::code, Collectors.mapping(Bucket::name, Collectors.toList())));
        List<String> refused = new ArrayList<>();
        List<String> incomplete = new ArrayList<>();
        byCode.forEach((code, names) -> {
            CodeSpec written = new StandInCodes(after).of(code).orElse(code);
            if (new WriteQuorum(after, written).refusal().isPresent()) {
                refused.addAll(names);
            } else if (after.writable().size() < written.n()) {
                incomplete.addAll(names);
            }
        });
        String left = "Only " + DisplayFormat.count(after.writable().size(), "backend") + " would take writes.";
        List<PageNotice> notices = new ArrayList<>();
        if (!refused.isEmpty()) {
            notices.add(new PageNotice(
                    StatusTone.BAD, "Writes to " + DisplayFormat.few(refused) + " would be refused.", left));
        }
        if (!incomplete.isEmpty()) {
            notices.add(new PageNotice(
                    StatusTone.WARN,
                    "New objects in " + DisplayFormat.few(incomplete) + " would lack shards.",
                    left + " Add one first, or give those buckets a smaller n."));
        }
        return notices;
    }

    private List<Integer> diskOf(BackendReport backend) {
        return List.of(cluster.view().disk(backend.name()).orElseThrow().number());
    }

    private static String contents(BackendReport backend) {
        return DisplayFormat.bytes(backend.usedBytes()) + " in " + DisplayFormat.count(backend.shards(), "shard");
    }

    private static String withoutRoom(LossImpact impact) {
        return impact.objectsWithoutSpare() == 0
                ? ""
                : " For " + DisplayFormat.count(impact.objectsWithoutSpare(), "object")
                        + " no other backend is free, so that waits until you add or replace one.";
    }
}
