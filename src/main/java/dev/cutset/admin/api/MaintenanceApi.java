package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.admin.view.BackendReports;
import dev.cutset.maintenance.move.DrainProgress;
import dev.cutset.maintenance.move.Drains;
import dev.cutset.maintenance.move.Rebalance;
import dev.cutset.maintenance.move.RebalanceProgress;
import dev.cutset.maintenance.recode.RecodeProgress;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.maintenance.scrub.UnclaimedBlob;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import dev.cutset.object.Buckets;
import dev.cutset.object.pack.Repacker;
import dev.cutset.object.pack.Repacker.PackStatus;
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

/** The long jobs: packing, scrub, drain, rebalance and recode. */
@RestController
@RequestMapping("/api/v1")
record MaintenanceApi(
        Scrub scrub,
        UnclaimedShards unclaimed,
        Drains drains,
        Rebalance rebalance,
        Recodes recodes,
        Repacker repacker,
        BackendReports backends,
        Buckets buckets) {
    record ImportedJson(String outcome) {}

    record DeletedJson(int shards) {}

    record RecodeJson(
            boolean running,
            @JsonUnwrapped CodeJson code,
            long totalObjects,
            long doneObjects,
            long rewrittenBytes,
            Instant started,
            @Nullable Instant finished,
            String waitingFor) {

        static RecodeJson of(RecodeProgress progress) {
            return new RecodeJson(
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

    @PostMapping("/pack")
    PackStatus startPacking() {
        return repacker.start();
    }

    @GetMapping("/pack")
    PackStatus packing() {
        return repacker.status();
    }

    @PostMapping("/scrub")
    ScrubStatus startScrub() {
        return scrub.start();
    }

    @GetMapping("/scrub")
    ScrubStatus scrubStatus() {
        return scrub.status();
    }

    @GetMapping("/scrub/unclaimed")
    List<UnclaimedBlob> listUnclaimed() {
        return unclaimed.list();
    }

    @PostMapping("/scrub/unclaimed/{blob}/import")
    ImportedJson adopt(@PathVariable UUID blob) {
        return new ImportedJson(unclaimed.adopt(blob));
    }

    @DeleteMapping("/scrub/unclaimed/{blob}")
    DeletedJson delete(@PathVariable UUID blob) {
        return new DeletedJson(unclaimed.delete(blob));
    }

    @GetMapping("/backends/{name}/drain")
    DrainProgress drain(@PathVariable String name) {
        return drains.progress(backends.named(name).name())
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, name + " is not being drained."));
    }

    @GetMapping("/rebalance")
    RebalanceProgress rebalancing() {
        return rebalance.progress();
    }

    @PostMapping("/buckets/{name}/recode")
    RecodeJson startRecode(@PathVariable String name) {
        return RecodeJson.of(recodes.start(name));
    }

    @GetMapping("/buckets/{name}/recode")
    RecodeJson recode(@PathVariable String name) {
        return recodes.progress(buckets.require(name).name())
                .map(RecodeJson::of)
                .orElseThrow(
                        () -> new ResponseStatusException(HttpStatus.NOT_FOUND, name + " has never been recoded."));
    }
}
