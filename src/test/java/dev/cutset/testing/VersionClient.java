package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.springframework.util.DigestUtils;

/** An S3 client with one key in a bucket that has object lock, which knows what histories that key may have. */
public final class VersionClient {
    private static final String BUCKET = "/locked";
    private static final String PATH = BUCKET + "/key";
    private static final String HOLD = "x-amz-object-lock-legal-hold";
    private static final String BYPASS = "x-amz-bypass-governance-retention";
    private static final String MARKER = "a delete marker";
    private static final Pattern VERSION_ID = Pattern.compile("<VersionId>(.*?)</VersionId>");
    private static final int MAX_VERSIONS = 12;

    /** @param content the MD5 of its bytes, which the bucket's default retention protects */
    private record SeenVersion(String content, boolean held) {}

    private final SplittableRandom random;

    /** Both newest first. */
    private final List<String> ids = new ArrayList<>();

    private List<SeenVersion> acknowledged = List.of();

    /** What the last request would make of that. They differ while it has no answer. */
    private List<SeenVersion> attempted = List.of();

    public VersionClient(String s3Url, long seed) {
        random = new SplittableRandom(seed);
        String rule = "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule><DefaultRetention>"
                + "<Mode>GOVERNANCE</Mode><Days>1</Days></DefaultRetention></Rule></ObjectLockConfiguration>";
        assertThat(List.of(
                        send(Gateway.asRoot(s3Url + BUCKET)
                                .header("x-amz-bucket-object-lock-enabled", "true")
                                .PUT(BodyPublishers.noBody())),
                        send(Gateway.asRoot(s3Url + BUCKET + "?object-lock").PUT(BodyPublishers.ofString(rule)))))
                .map(HttpResponse::statusCode)
                .containsOnly(200);
    }

    /** Sends requests until the gateway is gone. */
    public void load(String s3Url) {
        try {
            while (true) {
                step(s3Url);
            }
        } catch (UncheckedIOException killed) {
            // The model has noted the request that was under way.
        }
    }

    /** A write, a plain delete, a change of a hold, or the removal of a version. */
    public void step(String s3Url) {
        int draw = ids.size() < 3 ? 0 : random.nextInt(ids.size() < MAX_VERSIONS ? 0 : 4, 6);
        if (draw < 3) {
            byte[] content = Samples.bytes(random.nextLong(), random.nextBoolean() ? 500 : 200_000);
            add(
                    s3Url,
                    DigestUtils.md5DigestAsHex(content),
                    Gateway.asRoot(s3Url + PATH).PUT(BodyPublishers.ofByteArray(content)));
        } else if (draw == 3) {
            add(s3Url, MARKER, Gateway.asRoot(s3Url + PATH).DELETE());
        } else {
            int index = random.nextInt(ids.size());
            SeenVersion version = acknowledged.get(index);
            if (version.held || (draw == 4 && !version.content.equals(MARKER))) {
                toggleHold(s3Url, index);
            } else {
                remove(s3Url, index);
            }
        }
    }

    /** Holds every version's place, bytes and lock to the model. */
    public void verify(String s3Url) {
        List<String> listed = VERSION_ID
                .matcher(send(Gateway.asRoot(s3Url + BUCKET + "?versions")).body())
                .results()
                .map(match -> match.group(1))
                .toList();
        List<SeenVersion> found = listed.stream().map(id -> read(s3Url, id)).toList();
        assertThat(found).isIn(List.of(acknowledged, attempted));
        ids.clear();
        ids.addAll(listed);
        acknowledged = found;
        attempted = found;
    }

    /** Leaves the bucket empty. */
    public void removeAll(String s3Url) {
        while (!ids.isEmpty()) {
            if (acknowledged.getFirst().held) {
                toggleHold(s3Url, 0);
            } else {
                remove(s3Url, 0);
            }
        }
    }

    private SeenVersion read(String s3Url, String id) {
        HttpResponse<byte[]> answer = Gateway.send(Gateway.asRoot(urlOf(s3Url, id)), BodyHandlers.ofByteArray());
        if (answer.statusCode() == 405) {
            return new SeenVersion(MARKER, false);
        }
        assertThat(answer.statusCode()).isEqualTo(200);
        assertThat(send(Gateway.asRoot(urlOf(s3Url, id)).DELETE()).statusCode()).isEqualTo(403);
        return new SeenVersion(
                DigestUtils.md5DigestAsHex(answer.body()),
                answer.headers().allValues(HOLD).contains("ON"));
    }

    private void add(String s3Url, String content, HttpRequest.Builder request) {
        change(s3Url, history -> history.addFirst(new SeenVersion(content, false)), request)
                .ifPresent(answer -> ids.addFirst(
                        answer.headers().firstValue("x-amz-version-id").orElseThrow()));
    }

    private void toggleHold(String s3Url, int index) {
        SeenVersion toggled = new SeenVersion(acknowledged.get(index).content, !acknowledged.get(index).held);
        String body = "<LegalHold><Status>" + (toggled.held ? "ON" : "OFF") + "</Status></LegalHold>";
        change(
                s3Url,
                history -> history.set(index, toggled),
                Gateway.asRoot(urlOf(s3Url, ids.get(index)) + "&legal-hold").PUT(BodyPublishers.ofString(body)));
    }

    private void remove(String s3Url, int index) {
        change(
                        s3Url,
                        history -> history.remove(index),
                        Gateway.asRoot(urlOf(s3Url, ids.get(index)))
                                .header(BYPASS, "true")
                                .DELETE())
                .ifPresent(_ -> ids.remove(index));
    }

    /** Empty if it was refused, as it may be while a disk is pulled out from under it. */
    private Optional<HttpResponse<String>> change(
            String s3Url, Consumer<List<SeenVersion>> effect, HttpRequest.Builder request) {
        attempted = new ArrayList<>(acknowledged);
        effect.accept(attempted);
        HttpResponse<String> answer = send(request);
        assertThat(answer.statusCode()).as(answer.body()).isIn(200, 204, 503);
        if (answer.statusCode() == 503) {
            verify(s3Url);
            return Optional.empty();
        }
        acknowledged = attempted;
        return Optional.of(answer);
    }

    private static String urlOf(String s3Url, String id) {
        return s3Url + PATH + "?versionId=" + id;
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) {
        return Gateway.send(request, BodyHandlers.ofString());
    }
}
