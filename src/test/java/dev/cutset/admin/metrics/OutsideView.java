package dev.cutset.admin.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.catalog.RefusalCause;
import dev.cutset.testing.Gateway;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;

/** What a client, a load balancer, an operator and Prometheus each see of a gateway that has the bucket "photos". */
record OutsideView(Gateway gateway, RunningPrometheus prometheus) {
    HttpResponse<String> put(String key) {
        return Gateway.send(
                Gateway.asRoot(gateway.s3Url() + "/photos/" + key).PUT(BodyPublishers.ofString(key)),
                BodyHandlers.ofString());
    }

    void assertPutIsRefusedFor(RefusalCause cause) {
        eventually(() -> {
            HttpResponse<String> reply = put("refused");
            assertThat(reply.statusCode()).isEqualTo(503);
            assertThat(reply.body().replaceAll("&apos;|&#39;", "'")).contains(cause.summary());
        });
    }

    /** By the status, the metric and the alert, and where it lies in the catalog by the health checks. */
    void assertIsNamed(RefusalCause cause) {
        eventually(() -> {
            HttpResponse<String> status = gateway.tryApi("GET", "/status", "");
            assertThat(status.body()).contains(cause.summary(), cause.remedy());
            if (status.statusCode() == 200) {
                assertThat(Gateway.json(status).get("acceptsWrites").asBoolean())
                        .isFalse();
                assertThat(Gateway.json(status).findValuesAsString("refusal")).contains(cause.name());
            }
            assertThat(gateway.scrape().lines().filter(line -> line.matches("cutset_writes_refused.* 1\\.0")))
                    .containsExactly("cutset_writes_refused{cause=\"" + cause + "\"} 1.0");
            assertThat(probes())
                    .containsExactly(
                            cause.liesInCatalog()
                                    ? new Integer[] {200, 200, 503, 503, 503, 503}
                                    : new Integer[] {200, 200, 200, 200, 200, 503});
        });
        prometheus.awaitFiring("CutsetWritesRefused", "cause='" + cause + "'");
    }

    /** With no write of a client's to help it notice. */
    void assertRecovers() {
        eventually(() -> {
            assertThat(gateway.api("GET", "/status").get("acceptsWrites").asBoolean())
                    .isTrue();
            assertThat(gateway.metric("cutset_writes_refused")).isZero();
            assertThat(probes()).containsOnly(200);
        });
        eventually(() -> assertThat(put("accepted").statusCode()).isEqualTo(200));
    }

    private List<Integer> probes() {
        String health = gateway.adminUrl() + "/actuator/health";
        String minio = gateway.s3Url() + "/minio/health";
        return Stream.of(
                        health + "/liveness",
                        minio + "/live",
                        health,
                        health + "/readiness",
                        minio + "/ready",
                        minio + "/cluster")
                .map(url -> Gateway.send(HttpRequest.newBuilder(URI.create(url)), BodyHandlers.discarding())
                        .statusCode())
                .toList();
    }

    static void eventually(ThrowingRunnable assertions) {
        await().atMost(Gateway.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(300))
                .untilAsserted(assertions);
    }
}
