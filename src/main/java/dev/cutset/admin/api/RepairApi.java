package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.maintenance.drill.Drill;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.ledger.RepairLedger;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1")
record RepairApi(RepairControl control, RepairLedger ledger, Drill drill) {
    record RepairStateJson(boolean paused, @Nullable Long maxBytesPerSecond, FiguresJson totals) {}

    record RateJson(@Nullable Long maxBytesPerSecond) {}

    record LossJson(@Nullable List<String> backends) {}

    record DrillJson(
            List<String> backends,
            int verifiedBlobs,
            @JsonUnwrapped FiguresJson figures,
            double elapsedSeconds,
            long affectedBlobs,
            long bytesToRebuild,
            long unreadableObjects,
            long blobsWithoutSpare,
            @Nullable Double projectedSeconds,
            List<String> problems) {}

    @GetMapping("/repair")
    RepairStateJson state() {
        OptionalLong rate = control.maxRate();
        return new RepairStateJson(
                control.isPaused(), rate.isPresent() ? rate.getAsLong() : null, FiguresJson.of(ledger.total()));
    }

    @PostMapping("/repair/pause")
    RepairStateJson pause() {
        control.setPaused(true);
        return state();
    }

    @PostMapping("/repair/resume")
    RepairStateJson resume() {
        control.setPaused(false);
        return state();
    }

    @PutMapping("/repair/rate")
    RepairStateJson limit(InputStream body) throws IOException {
        Long rate = JsonBody.read(body, RateJson.class).maxBytesPerSecond();
        if (rate != null && rate < 1) {
            throw new BadInputException(
                    "maxBytesPerSecond must be at least 1, or null for no limit. To stop repair, pause it.");
        }
        control.setMaxRate(rate == null ? OptionalLong.empty() : OptionalLong.of(rate));
        return state();
    }

    @PostMapping("/drill")
    DrillJson drill(InputStream body) throws IOException {
        List<String> backends = JsonBody.read(body, LossJson.class).backends();
        if (backends == null || backends.isEmpty()) {
            throw new BadInputException("backends must name at least one backend to lose.");
        }
        Drill.DrillReport report = drill.run(backends.stream().distinct().toList());
        Duration projected = report.projectedTime();
        return new DrillJson(
                report.backends(),
                report.verifiedBlobs(),
                FiguresJson.of(report.figures()),
                seconds(report.elapsed()),
                report.affectedBlobs(),
                report.bytesToRebuild(),
                report.unreadableObjects(),
                report.blobsWithoutSpare(),
                projected == null ? null : seconds(projected),
                report.problems());
    }

    private static double seconds(Duration duration) {
        return (double) duration.toMillis() / 1000;
    }
}
