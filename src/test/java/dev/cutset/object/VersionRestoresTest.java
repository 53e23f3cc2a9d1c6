package dev.cutset.object;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class VersionRestoresTest extends OnFreshCluster {
    @Test
    void aRestoredVersionKeepsItsPartsAndItsETag() throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(BUCKET, "parts", Map.of());
        core.putPart(upload, 1, Samples.bytes(1, 30_000));
        core.putPart(upload, 3, Samples.bytes(2, 10));
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);
        byte[] content = core.get(BUCKET, "parts");
        StoredObject original = core.objects().require(BUCKET, "parts");
        core.bean(Buckets.class)
                .change(BUCKET, bucket -> BucketVersioning.withState(bucket, BucketVersioning.VersioningState.ENABLED));
        core.objects().delete(BUCKET, "parts", Precondition.NONE);

        StoredObject copy = core.bean(VersionRestores.class).restore(original, Precondition.NONE);
        assertThat(copy.etag()).isEqualTo(original.etag());
        assertThat(core.get(BUCKET, "parts")).isEqualTo(content);
        assertThat(core.catalog().versions().after(BUCKET, "", 0, 9)).hasSize(3);
    }
}
