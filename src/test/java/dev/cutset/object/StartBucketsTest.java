package dev.cutset.object;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.cluster.BackendOrders;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StartBucketsTest {
    @Test
    void theSettingsGiveBucketsAndTheirCodeAndNeverStopAStoreThatHasSome(@TempDir Path folder) throws IOException {
        try (TestCore core = new TestCore(
                folder,
                "cutset.embedded-backends=5",
                "cutset.buckets.create=uploads, backups",
                "cutset.buckets.default-code.n=5",
                "cutset.buckets.default-code.k=2")) {
            core.bean(Buckets.class).create("later");
            assertThat(core.bean(Buckets.class).list())
                    .allSatisfy(bucket -> assertThat(
                                    List.of(bucket.code().n(), bucket.code().k()))
                            .containsExactly(5, 2))
                    .map(Bucket::name)
                    .containsExactly("backups", "later", "uploads");

            core.bean(Buckets.class).delete("backups");
            Bucket kept = core.bean(Buckets.class).require("uploads");
            core.bean(BackendOrders.class).fail("b1");
            core.restartServices();
            assertThat(core.bean(Buckets.class).find("backups")).isEmpty();
            assertThatThrownBy(() -> core.bean(Buckets.class).create("more"))
                    .hasMessageContaining("cutset.buckets.default-code");
            assertThatThrownBy(() -> core.bean(Buckets.class).create("later")).hasMessageContaining("exists already");

            core.bean(BackendOrders.class).replace("b1");
            core.settle();
            assertThat(core.bean(Buckets.class).list()).hasSize(3).contains(kept);
        }
    }

    @Test
    void aWrongNameIsRefusedAtTheStart() {
        assertThatThrownBy(() -> new StartBuckets(null, new NewBucketSettings(null, List.of("Uploads"))))
                .isInstanceOf(StartRefusedException.class)
                .hasMessageContaining("cutset.buckets.create has \"Uploads\"");
    }
}
