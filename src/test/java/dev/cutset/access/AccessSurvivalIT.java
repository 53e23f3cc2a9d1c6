package dev.cutset.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.SecretSearch;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may do what stays the same after {@code kill -9}, and after the loss of the catalog. */
class AccessSurvivalIT {
    private static final String SECRET = "a-secret-that-is-easy-to-find";

    @TempDir
    Path folder;

    private CutsetProcess gateway;

    @AfterEach
    void stop() {
        gateway.kill();
    }

    @Test
    void usersPoliciesAndAclsSurviveAndNoFileHoldsASecret() throws IOException {
        start();
        configure();
        gateway.kill();

        start();
        assertRights();
        assertThat(status("KEY2", "GET", "/team/for-staff/a")).isEqualTo(200);
        gateway.api("DELETE", "/keys/KEY2");
        gateway.kill();
        assertThat(SecretSearch.filesWith("for-staff", folder.resolve("data/catalog")))
                .isNotEmpty();
        assertThat(SecretSearch.filesWith(SECRET, folder)).isEmpty();

        Disks.wipe(folder.resolve("data/catalog"));
        start("cutset.recover=true");
        assertRights();
        assertThat(status("KEY2", "GET", "/team/for-staff/a")).isEqualTo(403);
        gateway.kill();
        assertThat(SecretSearch.filesWith("for-staff", folder.resolve("data/backends")))
                .isNotEmpty();
        assertThat(SecretSearch.filesWith(SECRET, folder)).isEmpty();
        assertThat(SecretSearch.filesWith(Gateway.SECRET_KEY, folder)).isEmpty();
    }

    private void configure() {
        gateway.api("PUT", "/policies/staff", """
                {"Statement": {"Effect": "Allow", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::team/for-staff/*"}}""");
        gateway.api("PUT", "/groups/staff", "{\"policies\": [\"staff\"]}");
        gateway.api("PUT", "/users/ann", "{\"policies\": [\"bucket-creator\"]}");
        gateway.api("PUT", "/users/bob", "{\"groups\": [\"staff\"], \"role\": \"read-only\"}");
        String key = "{\"accessKey\": \"%s\", \"secretKey\": \"" + SECRET + "\"}";
        gateway.api("POST", "/users/ann/keys", key.formatted("ANN"));
        gateway.api("POST", "/users/bob/keys", key.formatted("BOB"));
        gateway.api("POST", "/users/bob/keys", key.formatted("KEY2"));

        assertThat(List.of(
                        status("ANN", "PUT", "/team"),
                        status("ANN", "PUT", "/team/for-staff/a"),
                        status("ANN", "PUT", "/team/by-policy"),
                        status("ANN", "PUT", "/team/public", "x-amz-acl", "public-read"),
                        status("ANN", "PUT", "/team/withdrawn", "x-amz-acl", "public-read"),
                        status("ANN", "PUT", "/team/withdrawn?acl", "x-amz-acl", "private"),
                        status("ANN", "PUT", "/team?acl", "x-amz-grant-read", "id=bob")))
                .containsOnly(200);
        gateway.api("PUT", "/buckets/team/policy", """
                {"Statement": {"Effect": "Allow", "Principal": "*", "Action": "s3:GetObject",
                               "Resource": "arn:aws:s3:::team/by-policy"}}""");
    }

    private void assertRights() {
        assertThat(List.of(
                        status("ANN", "GET", "/team/withdrawn"),
                        status("BOB", "GET", "/team/for-staff/a"),
                        status("BOB", "GET", "/team"),
                        status(null, "GET", "/team/public"),
                        status(null, "GET", "/team/by-policy"),
                        send("BOB", "GET", gateway.adminUrl() + "/api/v1/users")))
                .containsOnly(200);
        assertThat(List.of(
                        status("BOB", "GET", "/team/withdrawn"),
                        status(null, "GET", "/team/withdrawn"),
                        status(null, "GET", "/team"),
                        send("BOB", "PUT", gateway.adminUrl() + "/api/v1/users/eve")))
                .containsOnly(403);
    }

    private void start(String... settings) throws IOException {
        gateway = CutsetProcess.launch(folder, CutsetProcess.BRIEF, Gateway.arguments(folder.resolve("data"), settings))
                .awaitReady();
    }

    private int status(String accessKey, String method, String path, String... header) {
        return send(accessKey, method, gateway.s3Url() + path, header);
    }

    private static int send(String accessKey, String method, String url, String... header) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url)).method(method, BodyPublishers.noBody());
        if (accessKey != null) {
            byte[] pair = (accessKey + ":" + SECRET).getBytes(UTF_8);
            request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
        }
        if (header.length > 0) {
            request.headers(header);
        }
        return Gateway.send(request, BodyHandlers.discarding()).statusCode();
    }
}
