package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestKeys;
import dev.cutset.testing.VersionClient;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/**
 * Kills the real jar under load, again and again, and holds what is left to a model. {@code -Dkills} says how often,
 * {@code -Dkills.seed} draws other requests and moments, and {@code -Dkills.jvm} gives the gateway's JVM an option.
 * With {@code -Dkills.encrypted=true} the clients' bucket is encrypted, as the last one always is.
 */
class KillIT {
    private static final int KILLS = Integer.getInteger("kills", 3);
    private static final long SEED = Long.getLong("kills.seed", 1);
    private static final int LARGE_CLIENTS = 4;
    private static final int CLIENTS = LARGE_CLIENTS + 8;
    private static final int TRAILER_BYTES = 16;
    private static final long MAX_JOURNAL_BYTES = 12 << 20;

    @TempDir
    Path folder;

    private final SplittableRandom random = new SplittableRandom(SEED);
    private final ModelClient.ClientCounts tally = new ModelClient.ClientCounts();
    private final List<ModelClient> clients = IntStream.range(0, CLIENTS)
            .mapToObj(number -> new ModelClient(number, number >= LARGE_CLIENTS, random.split(), tally))
            .toList();
    private final Set<Boolean> sealedAtKill = new HashSet<>();
    private CutsetProcess gateway;
    private VersionClient versions;
    private int killsDuringRepair;
    private int killsWithGarbage;

    @AfterEach
    void stop() {
        gateway.kill();
    }

    @Test
    @Timeout(value = 6, unit = TimeUnit.HOURS)
    void whatWasAcknowledgedSurvivesAndLeftoversAreCollected() throws Exception {
        gateway = launch().awaitReady();
        gateway.api("PUT", "/buckets/" + ModelClient.BUCKET, "{\"n\": 6, \"k\": 4}");
        if (Boolean.getBoolean("kills.encrypted")) {
            encrypt("/" + ModelClient.BUCKET);
        }
        versions = new VersionClient(gateway.s3Url(), SEED);
        for (int kill = 1; kill <= KILLS; kill++) {
            killUnderLoad();
            notePacks();
            int shardsAtKill = shardFiles().size();
            assertThat(journalBytes()).isLessThan(MAX_JOURNAL_BYTES);
            if (kill % 10 == 0) {
                killWhileItRebuildsItsCatalog();
            }
            gateway = launch().awaitReady();
            killsDuringRepair += gateway.api("GET", "/status").get("healthy").asBoolean() ? 0 : 1;
            killsWithGarbage += shardsAtKill > awaitOnlyLiveShards(verify()) ? 1 : 0;
            System.out.printf(
                    "Kill %d of %d, seed %d. Acknowledged %s; cut off %s, %d of them applied; %d kills left repair"
                            + " unfinished, %d left garbage%n",
                    kill,
                    KILLS,
                    SEED,
                    new TreeMap<>(tally.acknowledged),
                    new TreeMap<>(tally.cutOff),
                    tally.cutOffAndApplied.get(),
                    killsDuringRepair,
                    killsWithGarbage);
        }
        assertThat(tally.cutOff).isNotEmpty();
        assertThat(sealedAtKill).as("groups and sealed packs").containsExactlyInAnyOrder(false, true);
        assertThatThrownBy(() -> new TestCore(data())).hasStackTraceContaining("Another Cutset process is using");

        completeAnUpload("/last/key");
        IntStream.range(0, 15).forEach(_ -> versions.step(gateway.s3Url()));
        gateway.kill();
        Disks.wipe(data().resolve("catalog"));
        gateway = launch("cutset.recover=true").awaitReady();
        assertThat(s3("GET", "/last/key", "").body()).isEqualTo("its only part");
        s3("DELETE", "/last/key", "");
        awaitOnlyLiveShards(verify());
    }

    private void completeAnUpload(String path) {
        String bucket = path.substring(0, path.lastIndexOf('/'));
        s3("PUT", bucket, "");
        encrypt(bucket);
        String upload = path + "?uploadId="
                + ModelClient.uploadIds(s3("POST", path + "?uploads", "").body())
                        .getFirst();
        String etag = s3("PUT", upload + "&partNumber=1", "its only part")
                .headers()
                .firstValue("etag")
                .orElseThrow();
        s3(
                "POST",
                upload,
                "<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                        + "</ETag></Part></CompleteMultipartUpload>");
    }

    private void encrypt(String bucket) {
        s3(
                "PUT",
                bucket + "?encryption",
                "<ServerSideEncryptionConfiguration><Rule><ApplyServerSideEncryptionByDefault><SSEAlgorithm>AES256"
                        + "</SSEAlgorithm></ApplyServerSideEncryptionByDefault></Rule></ServerSideEncryptionConfiguration>");
    }

    private HttpResponse<String> s3(String method, String path, String body) {
        HttpResponse<String> answer = Gateway.send(
                Gateway.asRoot(gateway.s3Url() + path).method(method, BodyPublishers.ofString(body)),
                BodyHandlers.ofString());
        assertThat(answer.statusCode()).as(answer.body()).isBetween(200, 204);
        return answer;
    }

    private CutsetProcess launch(String... settings) throws IOException {
        List<String> arguments = new ArrayList<>(Gateway.arguments(data(), settings));
        // The limit stretches repair over the moment of the kill.
        arguments.addAll(
                List.of("--cutset.repair.max-rate=4MB", "--cutset.kernel=scalar", "--cutset.io.probe-timeout=30s"));
        arguments.add("--cutset.pack.max-wait=200ms");
        arguments.addAll(List.of("--" + TestKeys.master("main"), "--cutset.encryption.default-key=main"));
        List<String> options = new ArrayList<>(CutsetProcess.BRIEF);
        options.add(System.getProperty("kills.jvm", "-Xshare:auto"));
        return CutsetProcess.launch(folder, options, arguments);
    }

    private void killUnderLoad() throws Exception {
        String s3Url = gateway.s3Url();
        int acknowledged = acknowledged();
        try (ExecutorService threads = Executors.newFixedThreadPool(CLIENTS + 1)) {
            List<Future<?>> loads = new ArrayList<>();
            clients.forEach(client -> loads.add(threads.submit(() -> client.load(s3Url))));
            loads.add(threads.submit(() -> versions.load(s3Url)));
            try {
                int enough = acknowledged + 30 + random.nextInt(60);
                await().atMost(Gateway.PATIENCE)
                        .until(() -> acknowledged() >= enough || loads.stream().anyMatch(Future::isDone));
                String lost = "b" + (1 + random.nextInt(8));
                Disks.wipe(Files.move(data().resolve("backends").resolve(lost), folder.resolve("pulled")));
                gateway.api("POST", "/backends/" + lost + "/replace");
                Thread.sleep(random.nextInt(1500));
            } finally {
                gateway.kill();
            }
            for (Future<?> load : loads) {
                load.get();
            }
        }
    }

    private void killWhileItRebuildsItsCatalog() throws Exception {
        gateway = launch();
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(20))
                .until(() -> gateway.output().contains("Rebuilding the catalog"));
        Thread.sleep(random.nextInt(500));
        gateway.kill();
    }

    private List<String> verify() {
        versions.verify(gateway.s3Url());
        versions.removeAll(gateway.s3Url());
        List<String> keys = clients.stream()
                .flatMap(client -> client.verify(gateway.s3Url()).stream())
                .toList();
        assertThat(gateway.api("GET", "/status").get("objects").asInt()).isEqualTo(keys.size());
        return keys;
    }

    /** Waits until the backends hold all the shards of these objects and nothing else, and returns how many that is. */
    private int awaitOnlyLiveShards(List<String> keys) {
        abortUploads();
        gateway.awaitHealthy();
        AtomicLong live = new AtomicLong();
        // The repacker may still be moving objects, so the layouts are read anew each time.
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(200))
                .ignoreExceptions()
                .untilAsserted(() -> {
                    JsonNode packing = gateway.api("GET", "/pack");
                    assertThat(packing.get("running").asBoolean()).isFalse();
                    assertThat(packing.get("waitingObjects").asLong()).isZero();
                    Map<String, Long> expected = shardsByBackend(keys);
                    assertThat(shardFiles().stream()
                                    .collect(Collectors.groupingBy(this::backendOf, Collectors.counting())))
                            .isEqualTo(expected);
                    assertThat(filesUnder(data().resolve("backends")))
                            .noneMatch(file -> file.toString().endsWith(".tmp"));
                    live.set(expected.values().stream()
                            .mapToLong(Long::longValue)
                            .sum());
                });
        return live.intValue();
    }

    private Map<String, Long> shardsByBackend(List<String> keys) {
        Map<String, Long> counts = new HashMap<>();
        Set<JsonNode> packs = new HashSet<>();
        for (String key : keys) {
            for (JsonNode part : partsOf(key)) {
                assertThat(part.get("shards")).hasSize(6);
                if (!part.hasNonNull("pack") || packs.add(part.get("pack").get("id"))) {
                    part.get("shards")
                            .forEach(shard -> counts.merge(shard.get("backend").asString(), 1L, Long::sum));
                }
            }
        }
        return counts;
    }

    private JsonNode partsOf(String key) {
        return gateway.api("GET", "/buckets/" + ModelClient.BUCKET + "/layout?key=" + key)
                .get("parts");
    }

    /** Notes the kinds of pack whose shards the kill left on the backends. */
    private void notePacks() throws IOException {
        for (Path file : shardFiles()) {
            byte[] shard = Files.readAllBytes(file);
            int footerBytes = ByteBuffer.wrap(shard).getInt(shard.length - TRAILER_BYTES) + TRAILER_BYTES;
            BlobLabel label = Footer.decode(Arrays.copyOfRange(shard, shard.length - footerBytes, shard.length))
                    .label();
            if (label.namesAPack()) {
                sealedAtKill.add(Pack.of(label).sealed());
            }
        }
    }

    private void abortUploads() {
        String bucket = gateway.s3Url() + "/" + ModelClient.BUCKET;
        String listing = Gateway.send(Gateway.asRoot(bucket + "?uploads"), BodyHandlers.ofString())
                .body();
        Matcher upload =
                Pattern.compile("<Upload>.*?<Key>(.*?)</Key>.*?</Upload>").matcher(listing);
        while (upload.find()) {
            String url = bucket + "/" + upload.group(1) + "?uploadId="
                    + ModelClient.uploadIds(upload.group()).getFirst();
            assertThat(Gateway.send(Gateway.asRoot(url).DELETE(), BodyHandlers.discarding())
                            .statusCode())
                    .isEqualTo(204);
        }
    }

    private int acknowledged() {
        return tally.acknowledged.values().stream().mapToInt(Integer::intValue).sum();
    }

    private Path data() {
        return folder.resolve("data");
    }

    private List<Path> shardFiles() throws IOException {
        return Disks.shardFiles(data().resolve("backends"));
    }

    private String backendOf(Path shard) {
        return data().resolve("backends").relativize(shard).getName(0).toString();
    }

    private long journalBytes() throws IOException {
        return filesUnder(data().resolve("catalog/journal")).stream()
                .filter(file -> file.getFileName().toString().startsWith("segment-"))
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    private static List<Path> filesUnder(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.filter(Files::isRegularFile).toList();
        }
    }
}
