package dev.cutset.admin.pages;

import dev.cutset.admin.view.BackendReport;
import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.cluster.Cluster;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.LossImpact;
import java.util.List;
import org.springframework.stereotype.Component;

/** What each order about a backend would do to the data as it is now. */
@Component
record BackendQuestions(HealthAssessor assessor, Cluster cluster) {
    ConfirmQuestion fail(BackendReport backend) {
        return new ConfirmQuestion(
                "Fail " + backend.name() + "?",
                ofLosing(backend),
                "Nothing on it is touched, but it is no longer read or written until you replace it.",
                "Fail " + backend.name(),
                BackendsPage.ADDRESS);
    }

    private PageNotice ofLosing(BackendReport backend) {
        if (backend.shards() == 0) {
            return new PageNotice(StatusTone.INFO, "It holds no shards,", "so no object is affected.");
        }
        LossImpact impact = impactOfLosing(backend);
        long unreadable = impact.unreadableObjects() - assessor.health().unreadableObjects();
        if (unreadable > 0) {
            return new PageNotice(
                    StatusTone.BAD,
                    DisplayFormat.count(unreadable, "object") + " would become unreadable,",
                    "and could not be rebuilt. Let repair finish first, or drain it instead.");
        }
        if (impact.unreadableObjects() > 0) {
            return new PageNotice(
                    StatusTone.BAD,
                    DisplayFormat.count(impact.unreadableObjects(), "object") + " would stay unreadable.",
                    "Failing a backend brings no shard back; returning its disk does.");
        }
        return new PageNotice(
                StatusTone.WARN,
                "No object would become unreadable.",
                DisplayFormat.count(impact.degradedObjects(), "object") + " would lack shards until "
                        + contents(backend) + " are rebuilt." + withoutRoom(impact));
    }

    ConfirmQuestion replace(BackendReport backend) {
        return new ConfirmQuestion(
                "Put " + backend.name() + " back in service?",
                backend.shards() == 0
                        ? new PageNotice(
                                StatusTone.INFO, "No object has a shard on it.", "It takes new shards from now on.")
                        : new PageNotice(
                                StatusTone.INFO,
                                "With its old disk, " + contents(backend) + " count again.",
                                "With an empty one, they are rebuilt."),
                "The disk is expected at " + backend.url() + ". One that holds other data is refused, never wiped.",
                "Replace " + backend.name(),
                BackendsPage.ADDRESS);
    }

    ConfirmQuestion drain(BackendReport backend) {
        String shortOfRoom = withoutRoom(impactOfLosing(backend));
        return new ConfirmQuestion(
                "Drain " + backend.name() + "?",
                new PageNotice(
                        shortOfRoom.isEmpty() ? StatusTone.INFO : StatusTone.WARN,
                        contents(backend) + " would be copied to other backends.",
                        "No object loses redundancy meanwhile." + shortOfRoom),
                "It takes no new shards from now on, and shows as drained once it is safe to unplug.",
                "Drain " + backend.name(),
                BackendsPage.ADDRESS);
    }

    private LossImpact impactOfLosing(BackendReport backend) {
        return assessor.impactOfLosing(
                List.of(cluster.view().disk(backend.name()).orElseThrow().number()));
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
