package dev.cutset.admin.api;

import dev.cutset.maintenance.transfer.IamImportReport;
import dev.cutset.maintenance.transfer.ImportReport;
import dev.cutset.maintenance.transfer.ImportRequest;
import dev.cutset.maintenance.transfer.Imports;
import dev.cutset.maintenance.transfer.MinioIamImport;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Imports from another store. No reply holds a secret of the source. */
@RestController
@RequestMapping("/api/v1/imports")
record ImportApi(Imports imports, MinioIamImport iam) {
    record ImportBody(
            @Nullable String endpoint,
            @Nullable String accessKey,
            @Nullable String secretKey,
            @Nullable String region,
            @Nullable List<String> buckets,
            @Nullable Long maxBytesPerSecond,
            @Nullable Integer workers,
            @Nullable String sslBundle) {
        @Override
        public String toString() {
            return "a request to import";
        }
    }

    @PostMapping
    ImportReport start(InputStream body) throws IOException {
        ImportBody given = JsonBody.read(body, ImportBody.class);
        return imports.start(new ImportRequest(
                Objects.requireNonNullElse(given.endpoint(), ""),
                Objects.requireNonNullElse(given.accessKey(), ""),
                Objects.requireNonNullElse(given.secretKey(), ""),
                given.region(),
                Objects.requireNonNullElse(given.buckets(), List.of()),
                given.maxBytesPerSecond(),
                given.workers(),
                given.sslBundle()));
    }

    @GetMapping
    List<ImportReport> list() {
        return imports.list();
    }

    @GetMapping("/{id}")
    ImportReport status(@PathVariable UUID id) {
        return imports.find(id)
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such import."));
    }

    @PostMapping("/{id}/cancel")
    ImportReport cancel(@PathVariable UUID id) {
        return imports.cancel(status(id).id());
    }

    @PostMapping("/iam")
    IamImportReport importUsers(InputStream zip) {
        return iam.read(zip);
    }
}
