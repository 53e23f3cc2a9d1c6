package dev.cutset.admin.api;

import dev.cutset.admin.view.Obstacles;
import dev.cutset.admin.view.Obstacles.Obstacle;
import dev.cutset.catalog.CatalogWatch;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.maintenance.recode.StandInRewrites;
import dev.cutset.maintenance.recode.StandInStatus;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.StoreHealth;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1")
record StatusApi(
        HealthAssessor assessor, Obstacles obstacles, StandInRewrites standIns, Kernel kernel, CatalogWatch watch) {
    record StatusJson(
            boolean healthy,
            boolean acceptsWrites,
            long objects,
            long degradedObjects,
            long unreadableObjects,
            String kernel,
            @Nullable Integer leastRedundancy,
            long queuedBlobs,
            long bytesOutstanding,
            StandInStatus standIn,
            List<Obstacle> obstacles) {}

    record UnreadableJson(String bucket, String key, int part) {}

    @GetMapping("/status")
    StatusJson status() {
        return watch.whileReadable(this::assess);
    }

    private StatusJson assess() {
        StoreHealth health = assessor.health();
        List<Obstacle> found = obstacles.to(health);
        return new StatusJson(
                health.isHealthy(),
                found.stream().allMatch(obstacle -> obstacle.refusal() == null),
                health.objects(),
                health.degradedObjects(),
                health.unreadableObjects(),
                kernel.name(),
                health.leastRedundancy(),
                health.queuedBlobs(),
                health.bytesOutstanding(),
                standIns.status(),
                found);
    }

    @GetMapping("/unreadable")
    List<UnreadableJson> unreadable(@RequestParam(defaultValue = "1000") int limit) {
        return assessor.unreadable(ListLimits.check(limit, 100_000)).stream()
                .map(object -> new UnreadableJson(object.bucket(), object.key(), object.part()))
                .toList();
    }
}
