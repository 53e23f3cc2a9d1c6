package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import java.io.IOException;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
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
 */
class KillIT {
    private static final int KILLS = Integer.getInteger("kills", 3);
    private static final long SEED = Long.getLong("kills.seed", 1);
    private static final int CLIENTS = 4;
    private static final long MAX_JOURNAL_BYTES = 12 << 20;

    @TempDir
    Path folder;

    private final SplittableRandom random = new SplittableRandom(SEED);
    private final ModelClient.ClientCounts tally = new ModelClient.ClientCounts();
    private final List<ModelClient> clients = IntStream.range(0, CLIENTS)
            .mapToObj(number -> new ModelClient(number, random.split(), tally))
            .toList();
    private CutsetProcess gateway;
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
        for (int kill = 1; kill <= KILLS; kill++) {
            killUnderLoad();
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
        assertThatThrownBy(() -> new TestCore(data())).hasStackTraceContaining("Another Cutset process is using");

        // Garbage goes only once its record is in the log, so by now the log has every change.
        gateway.kill();
        Disks.wipe(data().resolve("catalog"));
        gateway = launch("cutset.recover=true").awaitReady();
        awaitOnlyLiveShards(verify());
    }

    private CutsetProcess launch(String... settings) throws IOException {
        List<String> arguments = new ArrayList<>(Gateway.arguments(data(), settings));
        // The limit stretches repair over the moment of the kill.
        arguments.addAll(
                List.of("--cutset.repair.max-rate=4MB", "--cutset.kernel=scalar", "--cutset.io.probe-timeout=30s"));
        return CutsetProcess.launch(
                folder, List.of("-XX:TieredStopAtLevel=1", System.getProperty("kills.jvm", "-Xshare:auto")), arguments);
    }

    private void killUnderLoad() throws Exception {
        String s3Url = gateway.s3Url();
        int acknowledged = acknowledged();
        try (ExecutorService threads = Executors.newFixedThreadPool(CLIENTS)) {
            List<Future<?>> loads = clients.stream()
                    .<Future<?>>map(client -> threads.submit(() -> client.load(s3Url)))
                    .toList();
            try {
                int enough = acknowledged + 5 + random.nextInt(25);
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
        Map<String, Long> expected = new HashMap<>();
        for (String key : keys) {
            for (JsonNode part : gateway.api("GET", "/buckets/" + ModelClient.BUCKET + "/layout?key=" + key)
                    .get("parts")) {
                assertThat(part.get("shards")).hasSize(6);
                part.get("shards")
                        .forEach(shard -> expected.merge(shard.get("backend").asString(), 1L, Long::sum));
            }
        }
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(200))
                .ignoreExceptions()
                .untilAsserted(() -> {
                    assertThat(shardFiles().stream()
                                    .collect(Collectors.groupingBy(this::backendOf, Collectors.counting())))
                            .isEqualTo(expected);
                    assertThat(filesUnder(data().resolve("backends")))
                            .noneMatch(file -> file.toString().endsWith(".tmp"));
                });
        return (int) expected.values().stream().mapToLong(Long::longValue).sum();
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
