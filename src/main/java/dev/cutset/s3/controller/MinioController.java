package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.object.Buckets;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.MinioOperations.GetDataUsage;
import dev.cutset.s3.wire.S3Reply;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.stereotype.Controller;
import tools.jackson.databind.json.JsonMapper;

/** The sizes of buckets, in the JSON that {@code mc stat} reads. */
@Controller
record MinioController(Buckets buckets) {
    record MinioBucketUsage(long size, long objectsCount, long versionsCount, long deleteMarkersCount) {}

    record MinioDataUsage(Map<String, MinioBucketUsage> bucketsUsageInfo) {}

    @S3Mapping
    S3Reply usage(GetDataUsage request, S3Exchange exchange) {
        if (exchange.credentials().isAnonymous()) {
            throw ACCESS_DENIED.because("Only a signed request is told the sizes of buckets.");
        }
        Map<String, MinioBucketUsage> visible = new TreeMap<>();
        for (Bucket bucket : buckets.list()) {
            if (exchange.access().allows("s3:ListBucket", bucket.name(), "")) {
                BucketUsage usage = buckets.usage(bucket);
                visible.put(
                        bucket.name(),
                        new MinioBucketUsage(
                                usage.bytes(), usage.objects() - usage.noncurrent(), usage.objects(), usage.markers()));
            }
        }
        byte[] json = JsonMapper.shared().writeValueAsBytes(new MinioDataUsage(visible));
        return S3Reply.ok()
                .header("content-type", "application/json")
                .header("content-length", json.length)
                .body(sink -> sink.write(ByteBuffer.wrap(json)));
    }
}
