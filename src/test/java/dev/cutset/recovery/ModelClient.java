package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import java.io.ByteArrayOutputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.util.DigestUtils;

/** An S3 client with keys of its own, which knows what each of them may hold. */
final class ModelClient {
    static final String BUCKET = "kill";
    private static final int KEYS = 6;
    private static final int MIN_PART_BYTES = 5 << 20;
    private static final String ABSENT = "absent";
    private static final Pattern UPLOAD_ID = Pattern.compile("<UploadId>(.*?)</UploadId>");

    enum ClientAction {
        PUT,
        OVERWRITE,
        DELETE,
        PART,
        COMPLETE
    }

    /** What the clients did, and what became of the requests that got no answer. */
    static final class ClientCounts {
        final Map<ClientAction, Integer> acknowledged = new ConcurrentHashMap<>();
        final Map<ClientAction, Integer> cutOff = new ConcurrentHashMap<>();
        final AtomicInteger cutOffAndApplied = new AtomicInteger();
    }

    private final SplittableRandom random;
    private final ClientCounts tally;
    private final boolean onlySmall;

    /** For each key the last acknowledged state, then those of any later requests that got no answer. */
    private final Map<String, List<String>> possible = new TreeMap<>();

    /** One that sends only small objects uploads none in parts, and so keeps the groups and the repacker busy. */
    ModelClient(int number, boolean onlySmall, SplittableRandom random, ClientCounts tally) {
        this.onlySmall = onlySmall;
        this.random = random;
        this.tally = tally;
        for (int i = 0; i < KEYS; i++) {
            possible.put("client" + number + "-key" + i, new ArrayList<>(List.of(ABSENT)));
        }
    }

    /** Sends requests until the gateway is gone. */
    void load(String s3Url) {
        List<String> keys = List.copyOf(possible.keySet());
        try {
            while (true) {
                String key = keys.get(random.nextInt(keys.size()));
                String url = s3Url + "/" + BUCKET + "/" + key;
                switch (random.nextInt(5)) {
                    case 0 ->
                        change(
                                key,
                                ABSENT,
                                ClientAction.DELETE,
                                Gateway.asRoot(url).DELETE());
                    case 1 -> {
                        if (!onlySmall) {
                            uploadInParts(key, url);
                        }
                    }
                    default -> put(key, url);
                }
            }
        } catch (UncheckedIOException killed) {
            // The model has noted the request that was under way.
        }
    }

    private void put(String key, String url) {
        byte[] content = content(onlySmall || random.nextBoolean() ? 2000 : 1_000_000);
        String stamp = Long.toHexString(random.nextLong());
        change(
                key,
                state(content, stamp, md5(content)),
                possible.get(key).getLast().equals(ABSENT) ? ClientAction.PUT : ClientAction.OVERWRITE,
                Gateway.asRoot(url).header("x-amz-meta-stamp", stamp).PUT(BodyPublishers.ofByteArray(content)));
    }

    private void uploadInParts(String key, String url) {
        String stamp = Long.toHexString(random.nextLong());
        List<byte[]> parts = random.nextInt(8) == 0
                ? List.of(Samples.bytes(random.nextLong(), MIN_PART_BYTES), content(100_000))
                : List.of(content(100_000));
        HttpResponse<String> created = Gateway.send(
                Gateway.asRoot(url + "?uploads")
                        .header("x-amz-meta-stamp", stamp)
                        .POST(BodyPublishers.noBody()),
                BodyHandlers.ofString());
        String uploadUrl = url + "?uploadId=" + uploadIds(created.body()).getFirst();
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        StringBuilder list = new StringBuilder("<CompleteMultipartUpload>");
        for (int number = 1; number <= parts.size(); number++) {
            byte[] part = parts.get(number - 1);
            if (!send(
                    ClientAction.PART,
                    Gateway.asRoot(uploadUrl + "&partNumber=" + number).PUT(BodyPublishers.ofByteArray(part)))) {
                return;
            }
            whole.writeBytes(part);
            list.append("<Part><PartNumber>%d</PartNumber><ETag>%s</ETag></Part>".formatted(number, md5(part)));
        }
        String digests = parts.stream().map(ModelClient::md5).collect(Collectors.joining());
        change(
                key,
                state(whole.toByteArray(), stamp, md5(HexFormat.of().parseHex(digests)) + "-" + parts.size()),
                ClientAction.COMPLETE,
                Gateway.asRoot(uploadUrl).POST(BodyPublishers.ofString(list + "</CompleteMultipartUpload>")));
    }

    static List<String> uploadIds(String xml) {
        return UPLOAD_ID.matcher(xml).results().map(match -> match.group(1)).toList();
    }

    private void change(String key, String state, ClientAction operation, HttpRequest.Builder request) {
        List<String> states = possible.get(key);
        states.add(state);
        if (send(operation, request)) {
            states.subList(0, states.size() - 1).clear();
        }
    }

    /** A write may be refused while a disk is pulled out from under it. */
    private boolean send(ClientAction operation, HttpRequest.Builder request) {
        try {
            HttpResponse<String> response = Gateway.send(request, BodyHandlers.ofString());
            assertThat(response.statusCode()).as(response.body()).isIn(200, 204, 503);
            boolean done = response.statusCode() != 503;
            tally.acknowledged.merge(operation, done ? 1 : 0, Integer::sum);
            return done;
        } catch (UncheckedIOException e) {
            tally.cutOff.merge(operation, 1, Integer::sum);
            throw e;
        }
    }

    /** Reads every key, holds it to the model, and returns the keys that have objects. */
    List<String> verify(String s3Url) {
        List<String> present = new ArrayList<>();
        possible.forEach((key, states) -> {
            HttpResponse<byte[]> response =
                    Gateway.send(Gateway.asRoot(s3Url + "/" + BUCKET + "/" + key), BodyHandlers.ofByteArray());
            assertThat(response.statusCode()).as(key).isIn(200, 404);
            String found = response.statusCode() == 404
                    ? ABSENT
                    : state(
                            response.body(),
                            response.headers().firstValue("x-amz-meta-stamp").orElse(""),
                            response.headers().firstValue("etag").orElse("").replace("\"", ""));
            assertThat(found).as(key).isIn(states);
            if (!found.equals(states.getFirst())) {
                tally.cutOffAndApplied.incrementAndGet();
            }
            states.clear();
            states.add(found);
            if (!found.equals(ABSENT)) {
                present.add(key);
            }
        });
        return present;
    }

    private byte[] content(int maxBytes) {
        return Samples.bytes(random.nextLong(), random.nextInt(maxBytes));
    }

    private static String state(byte[] content, String stamp, String etag) {
        return content.length + " bytes with MD5 " + md5(content) + ", stamp " + stamp + ", ETag " + etag;
    }

    private static String md5(byte[] bytes) {
        return DigestUtils.md5DigestAsHex(bytes);
    }
}
