package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.object.BucketTags;
import dev.cutset.object.Buckets;
import dev.cutset.object.lifecycle.LifecycleConfiguration;
import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.Lifecycles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** MinIO's client, with the commands of docs/lifecycle.md. */
class McLifecycleTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();

    @TempDir
    Path home;

    @Test
    void rulesAreAddedEditedExportedAndRemoved() throws IOException, InterruptedException {
        mc("ilm rule add cutset/BUCKET --prefix logs/ --expire-days 30");
        String id = rules().getFirst().id();
        mc("ilm rule add cutset/BUCKET --tags scratch=yes --size-gt 1GiB --expire-days 1");
        mc("ilm rule add cutset/BUCKET --noncurrent-expire-days 90 --noncurrent-expire-newer 3");
        mc("ilm rule add cutset/BUCKET --expire-delete-marker");
        mc("ilm rule edit cutset/BUCKET --id " + id + " --expire-days 20");
        List<LifecycleRule> rules = rules();

        assertThat(rules).hasSize(4);
        assertThat(rules.get(0).filter().prefix()).isEqualTo("logs/");
        assertThat(rules.get(0).current().days()).isEqualTo(20);
        assertThat(rules.get(1).filter().tags()).isEqualTo(Map.of("scratch", "yes"));
        assertThat(rules.get(1).filter().largerThan()).isEqualTo(1 << 30);
        assertThat(rules.get(2).noncurrent()).isEqualTo(new LifecycleRule.NoncurrentExpiry(90, 3));
        assertThat(rules.get(3).current().loneMarkers()).isTrue();
        assertThat(mc("ilm rule ls cutset/BUCKET")).contains("logs/", "scratch", "90");
        endpoint.gateway().put(bucket + "/logs/today", new byte[1]);
        assertThat(mc("stat cutset/BUCKET/logs/today")).contains("Expiration", id);
        assertThatThrownBy(() -> mc("ilm rule add cutset/BUCKET --transition-days 3 --transition-tier COLD"))
                .hasMessageContaining("no other storage tier");

        Files.writeString(home.resolve("rules.json"), mc("ilm rule export cutset/BUCKET"));
        mc("ilm rule rm cutset/BUCKET --all --force");
        assertThat(rules()).isEmpty();
        mc("ilm rule import cutset/BUCKET <rules.json");
        assertThat(rules()).isEqualTo(rules);
    }

    @Test
    void aBucketIsTagged() throws IOException, InterruptedException {
        mc("tag set cutset/BUCKET team=storage&cost=a1");
        assertThat(BucketTags.of(endpoint.bean(Buckets.class).require(bucket)))
                .isEqualTo(Map.of("team", "storage", "cost", "a1"));
        assertThat(mc("tag list cutset/BUCKET")).contains("team", "storage", "cost", "a1");

        mc("tag remove cutset/BUCKET");
        assertThat(BucketTags.of(endpoint.bean(Buckets.class).require(bucket))).isEmpty();
    }

    private List<LifecycleRule> rules() {
        return endpoint.bean(Lifecycles.class)
                .of(bucket)
                .map(LifecycleConfiguration::rules)
                .orElse(List.of());
    }

    private String mc(String arguments) throws IOException, InterruptedException {
        return new ClientShell(home, endpoint.url()).run("current-mc " + arguments, bucket, home);
    }
}
