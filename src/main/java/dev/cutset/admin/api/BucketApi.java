package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.admin.view.PlannerAnswers;
import dev.cutset.admin.view.ShardLayout;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.table.ObjectTable.BucketUsage;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.object.Buckets;
import dev.cutset.object.NamingRules;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.planning.StatedCode;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/buckets")
record BucketApi(Buckets buckets, ObjectStore store, PlannerAnswers planning, Catalog catalog, Cluster cluster) {
    record BucketJson(
            String name,
            @JsonUnwrapped CodeJson code,
            @Nullable String model,
            String reason,
            boolean outlastsZone,
            Instant created,
            long objects,
            long bytes) {}

    record LayoutJson(List<PartJson> parts) {}

    /** For a packed object, the shards are those of its pack. */
    record PartJson(
            int part,
            @JsonUnwrapped CodeJson code,
            long size,
            boolean small,
            boolean standIn,
            @Nullable PackJson pack,
            List<ShardLayout.ShownShard> shards) {
        static PartJson of(StoredObject object, ShardLayout layout) {
            Blob blob = layout.blob();
            Extent extent = object.extent();
            PackJson pack = extent == null
                    ? null
                    : new PackJson(extent.pack(), Pack.of(blob.label()).sealed(), blob.size(), extent.offset());
            return new PartJson(
                    blob.part(),
                    CodeJson.of(blob.code()),
                    pack == null ? blob.size() : object.size(),
                    blob.small(),
                    blob.standIn(),
                    pack,
                    layout.shards());
        }
    }

    record PackJson(UUID id, boolean sealed, long size, int offset) {}

    @GetMapping
    List<String> names() {
        return buckets.list().stream().map(Bucket::name).toList();
    }

    @GetMapping("/{name}")
    BucketJson get(@PathVariable String name) {
        return describe(buckets.require(name));
    }

    @PutMapping("/{name}")
    BucketJson put(@PathVariable String name, InputStream body) throws IOException {
        NamingRules.checkBucket(name);
        return describe(buckets.configure(
                name, buckets.plan(JsonBody.read(body, StatedCode.class).toRequest())));
    }

    @GetMapping("/{name}/layout")
    LayoutJson layout(@PathVariable String name, @RequestParam String key) {
        try (ObjectReader object = store.open(name, key)) {
            ClusterView view = cluster.view();
            return new LayoutJson(object.blobs().stream()
                    .map(blob -> PartJson.of(object.object(), ShardLayout.of(blob, view)))
                    .toList());
        }
    }

    private BucketJson describe(Bucket bucket) {
        BucketUsage usage = catalog.objects().usage(bucket.name());
        return new BucketJson(
                bucket.name(),
                CodeJson.of(bucket.code()),
                bucket.model() == null ? null : bucket.model().name().toLowerCase(Locale.ROOT),
                planning.describe(bucket),
                cluster.view().outlastsZone(bucket.code()),
                bucket.created(),
                usage.objects(),
                usage.bytes());
    }
}
