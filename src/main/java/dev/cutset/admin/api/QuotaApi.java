package dev.cutset.admin.api;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketQuotas;
import dev.cutset.object.Buckets;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/buckets/{name}/quota")
record QuotaApi(Buckets buckets, BucketQuotas quotas) {
    record QuotaBody(@Nullable Long bytes) {}

    record QuotaJson(@Nullable Long bytes, long usedBytes) {}

    @GetMapping
    QuotaJson get(@PathVariable String name) {
        return describe(buckets.require(name));
    }

    @PutMapping
    QuotaJson put(@PathVariable String name, InputStream body) throws IOException {
        Long bytes = JsonBody.read(body, QuotaBody.class).bytes();
        if (bytes != null && bytes < 0) {
            throw new BadInputException("bytes must not be negative. For no quota, give null.");
        }
        return describe(quotas.set(name, bytes));
    }

    private QuotaJson describe(Bucket bucket) {
        return new QuotaJson(bucket.get(BucketQuotas.BYTES).orElse(null), quotas.usedBytes(bucket.name()));
    }
}
