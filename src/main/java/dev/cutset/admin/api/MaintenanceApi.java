package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.maintenance.move.DrainProgress;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.recode.RecodeProgress;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.maintenance.scrub.UnclaimedBlob;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import dev.cutset.object.Buckets;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The long jobs: scrub, drain and recode. */
@RestController
@RequestMapping("/api/v1")
final class MaintenanceApi {
    record Imported(String outcome) {}

    record Deleted(int shards) {}

    record Recode(
            boolean running,
            @JsonUnwrapped CodeJson code,
            long totalObjects,
            long doneObjects,
            long rewrittenBytes,
            Instant started,
            @Nullable Instant finished,
            String waitingFor) {

        static Recode of(RecodeProgress progress) {
            return new Recode(
                    progress.running(),
                    CodeJson.of(progress.code()),
                    progress.totalObjects(),
                    progress.doneObjects(),
                    progress.rewrittenBytes(),
                    progress.started(),
                    progress.finished(),
                    progress.waitingFor());
        }
    }

    private final Scrub scrub;
    private final UnclaimedShards unclaimed;
    private final Drains drains;
    private final Recodes recodes;
    private final BackendReports backends;
    private final Buckets buckets;

    MaintenanceApi(
            Scrub scrub,
            UnclaimedShards unclaimed,
            Drains drains,
            Recodes recodes,
            BackendReports backends,
            Buckets buckets) {
        this.scrub = scrub;
        this.unclaimed = unclaimed;
        this.drains = drains;
        this.recodes = recodes;
        this.backends = backends;
        this.buckets = buckets;
    }

    @PostMapping("/scrub")
    ScrubStatus startScrub() {
        return scrub.start();
    }

    @GetMapping("/scrub")
    ScrubStatus scrub() {
        return scrub.status();
    }

    @GetMapping("/scrub/unclaimed")
    List<UnclaimedBlob> unclaimed() {
        return unclaimed.list();
    }

    @PostMapping("/scrub/unclaimed/{blob}/import")
    Imported adopt(@PathVariable UUID blob) {
        return new Imported(unclaimed.adopt(blob));
    }

    @DeleteMapping("/scrub/unclaimed/{blob}")
    Deleted delete(@PathVariable UUID blob) {
        return new Deleted(unclaimed.delete(blob));
    }

    @GetMapping("/backends/{name}/drain")
    DrainProgress drain(@PathVariable String name) {
        return drains.progress(backends.named(name).name())
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, name + " is not being drained."));
    }

    @PostMapping("/buckets/{name}/recode")
    Recode startRecode(@PathVariable String name) {
        return Recode.of(recodes.start(name));
    }

    @GetMapping("/buckets/{name}/recode")
    Recode recode(@PathVariable String name) {
        return recodes.progress(buckets.require(name).name())
                .map(Recode::of)
                .orElseThrow(
                        () -> new ResponseStatusException(HttpStatus.NOT_FOUND, name + " has never been recoded."));
    }
}
