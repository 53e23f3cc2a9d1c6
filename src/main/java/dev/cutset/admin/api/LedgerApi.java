package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.LedgerRow;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** The ledger's rows. They are copied into records of their own, so that the stored format and the API can part. */
@RestController
record LedgerApi(Catalog catalog) {
    /** @param next the {@code before} of the next page; null on the last */
    record LedgerPageJson(
            List<LedgerRowJson> repairs, @Nullable Long next) {}

    record LedgerRowJson(
            long id,
            String incident,
            String bucket,
            String key,
            int part,
            @JsonUnwrapped CodeJson code,
            long shardBytes,
            Instant started,
            Instant finished,
            int attempts,
            @JsonUnwrapped FiguresJson figures,
            BoundJson bound,
            List<NewcomerJson> newcomers,
            List<TransferJson> transfers,
            List<String> reasons,
            List<String> liars,
            @Nullable String problem) {}

    record BoundJson(String model, int h, int d, int t) {}

    record NewcomerJson(int shard, String backend) {}

    record TransferJson(int attempt, String leg, int shard, String from, String to, long bytes, long diskReadBytes) {}

    @GetMapping("/api/v1/repairs")
    LedgerPageJson list(
            @RequestParam(defaultValue = "" + Long.MAX_VALUE) long before,
            @RequestParam(defaultValue = "100") int limit,
            @RequestParam(required = false) @Nullable String incident) {
        List<LedgerRow> found = catalog.repairs().newest(incident, before, ListLimits.check(limit, 1000) + 1);
        return new LedgerPageJson(
                found.stream().limit(limit).map(LedgerApi::row).toList(),
                found.size() > limit ? found.get(limit - 1).id() : null);
    }

    private static LedgerRowJson row(LedgerRow repair) {
        LedgerRow.BoundTerms bound = repair.bound();
        return new LedgerRowJson(
                repair.id(),
                repair.incident(),
                repair.bucket(),
                repair.key(),
                repair.part(),
                CodeJson.of(repair.code()),
                repair.shardBytes(),
                repair.started(),
                repair.finished(),
                repair.attempts(),
                FiguresJson.of(repair.figures()),
                new BoundJson(word(bound.model()), bound.h(), bound.d(), bound.t()),
                repair.newcomers().stream()
                        .map(newcomer -> new NewcomerJson(newcomer.shard(), newcomer.backend()))
                        .toList(),
                repair.transfers().stream().map(LedgerApi::transfer).toList(),
                repair.reasons(),
                repair.liars(),
                repair.problem());
    }

    private static TransferJson transfer(LedgerRow.Transfer sent) {
        return new TransferJson(
                sent.attempt(),
                word(sent.leg()),
                sent.shard(),
                sent.from(),
                sent.to(),
                sent.bytes(),
                sent.diskReadBytes());
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
