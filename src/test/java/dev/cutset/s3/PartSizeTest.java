package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.Buckets;
import dev.cutset.object.planning.CodeRequest;
import dev.cutset.shard.Geometry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** The AWS CLI uploads parts of 8 MiB, so that is the blob for which the product's claim has to hold. */
class PartSizeTest {
    private static final int PART_BYTES = 8 << 20;

    @Test
    void aPartGetsEveryCodeOfModestSizeWithLittlePadding() {
        int tried = 0;
        for (String family : List.of("grouped", "diagonal", "permutation", "reed-solomon")) {
            for (int k = 1; k <= 16; k++) {
                for (int n = k + 1; n <= k + 6; n++) {
                    for (int d = k; d < n; d++) {
                        tried += checkPadding(family, n, k, d) ? 1 : 0;
                    }
                }
            }
        }
        assertThat(tried).isGreaterThan(200);
    }

    @Test
    void aPartInTheLargestSuchCodeIsRepairedAtTheBound(@TempDir Path data) throws Exception {
        try (S3Endpoint endpoint = new S3Endpoint(data, "cutset.embedded-backends=21")) {
            Buckets buckets = endpoint.bean(Buckets.class);
            buckets.configure("wide", buckets.plan(CodeRequest.of("grouped", 20, 16, 19, 1)));
            S3Client s3 = endpoint.sdk();
            byte[] bytes = S3Endpoint.randomBytes(PART_BYTES);
            String id =
                    s3.createMultipartUpload(r -> r.bucket("wide").key("key")).uploadId();
            String etag = s3.uploadPart(
                            r -> r.bucket("wide").key("key").uploadId(id).partNumber(1), fromBytes(bytes))
                    .eTag();
            s3.completeMultipartUpload(r -> r.bucket("wide")
                    .key("key")
                    .uploadId(id)
                    .multipartUpload(u -> u.parts(
                            CompletedPart.builder().partNumber(1).eTag(etag).build())));

            Catalog catalog = endpoint.bean(Catalog.class);
            Blob part = catalog.blobs().ownedBy(UUID.fromString(id)).getFirst();
            assertThat(part.geometry().l()).isEqualTo(1024);
            await().atMost(Duration.ofMinutes(2))
                    .until(() -> catalog.blobs()
                                    .find(part.id())
                                    .orElseThrow()
                                    .slots()
                                    .size()
                            == 20);
            long earlier = catalog.repairs().count();
            String lost = endpoint.bean(Cluster.class)
                    .view()
                    .nameOf(part.slots().getFirst().disk());
            endpoint.bean(BackendOrders.class).fail(lost);
            endpoint.destroyBackend(lost);
            await().atMost(Duration.ofMinutes(2)).until(() -> catalog.repairs().count() > earlier);

            LedgerFigures figures =
                    catalog.repairs().newest(null, Long.MAX_VALUE, 1).getFirst().figures();
            assertThat(figures.rebuilt()).isEqualTo(PART_BYTES / 16);
            assertThat(figures.moved()).isEqualTo(figures.rebuilt() * 19 / 4);
            assertThat(endpoint.read("wide", "key")).isEqualTo(bytes);
        }
    }

    private static boolean checkPadding(String family, int n, int k, int d) {
        Code code;
        try {
            code = Code.of(CodeSpec.of(family, n, k, d, 1));
        } catch (InvalidCodeException e) {
            return false;
        }
        if (code.l() > 1024) {
            return false;
        }
        Geometry geometry = Geometry.of(code.spec(), PART_BYTES);
        assertThat(geometry.code().spec()).isEqualTo(code.spec());
        assertThat(k * geometry.shardBytes()).as("%s", code).isLessThan(PART_BYTES * 101L / 100);
        return true;
    }
}
