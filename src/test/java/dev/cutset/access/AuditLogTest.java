package dev.cutset.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.chore.StartRefusedException;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.unit.DataSize;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class AuditLogTest {
    @TempDir
    Path folder;

    @Test
    void aClientsTextStaysWithinItsLine() throws IOException {
        String key = "a\"}\n{\"user\":\"root\u2028\u001b[2K\ud800";
        try (AuditLog log = open(DataSize.ofMegabytes(1))) {
            log.record(line -> line.always("key", key).always("user", null).optional("agent", "x".repeat(60_000)));
        }

        assertThat(Files.readString(folder.resolve("audit"))).matches("[ -~]{1,1300}\n");
        assertThat(linesOf("audit").getFirst().get("key").asString()).isEqualTo(key);
        assertThat(linesOf("audit").getFirst().get("user").isNull()).isTrue();
    }

    @Test
    void rotationKeepsTheNewestLinesInOrderAndWithinTheLimits() throws IOException {
        try (AuditLog log = open(DataSize.ofKilobytes(1))) {
            for (int i = 0; i < 200; i++) {
                int number = i;
                log.record(line -> line.number("n", number));
                if (i % 70 == 0) {
                    log.step();
                }
            }
        }

        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("audit", "audit.1", "audit.2");
        List<Integer> kept = new ArrayList<>();
        for (String name : List.of("audit.2", "audit.1", "audit")) {
            assertThat(Files.size(folder.resolve(name))).isLessThanOrEqualTo(1024);
            linesOf(name).forEach(line -> kept.add(line.get("n").asInt()));
        }
        assertThat(kept)
                .hasSizeGreaterThan(40)
                .isEqualTo(IntStream.range(200 - kept.size(), 200).boxed().toList());
    }

    @Test
    void linesWaitForAFileThatCannotBeWrittenAndThoseThatDoNotFitAreCounted() throws IOException {
        int sent = 20_000;
        try (AuditLog log = open(DataSize.ofGigabytes(1))) {
            Files.delete(folder.resolve("audit"));
            Files.createDirectory(folder.resolve("audit"));
            IntStream.range(0, sent).parallel().forEach(_ -> log.record(line -> line.always("key", "k".repeat(1000))));
            assertThatThrownBy(log::step).isInstanceOf(IOException.class);
            log.record(line -> line.always("key", "k".repeat(1000)));
            Files.delete(folder.resolve("audit"));
            log.step();
            log.record(line -> line.always("key", "afterwards"));
        }

        List<JsonNode> lines = linesOf("audit");
        JsonNode gap = lines.get(lines.size() - 2);
        assertThat(gap.get("action").asString()).isEqualTo("AuditGap");
        assertThat(gap.get("lostLines").asInt()).isPositive().isEqualTo(sent + 1 - (lines.size() - 2));
        assertThat(lines.getLast().get("key").asString()).isEqualTo("afterwards");
    }

    @Test
    void halfALineFromACrashDoesNotSpoilTheNext() throws IOException {
        Files.writeString(folder.resolve("audit"), "{\"time\":\"20");
        try (AuditLog log = open(DataSize.ofMegabytes(1))) {
            log.record(line -> line.number("n", 1));
        }

        assertThat(Files.readAllLines(folder.resolve("audit")).get(1)).matches("\\{\"time\":\"[^\"]+\",\"n\":1}");
    }

    @Test
    void aFileThatCannotBeWrittenStopsTheStart() throws IOException {
        Files.createDirectory(folder.resolve("audit"));

        assertThatThrownBy(() -> open(DataSize.ofMegabytes(1)))
                .isInstanceOf(StartRefusedException.class)
                .hasMessageContaining("cutset.audit.file");
    }

    private AuditLog open(DataSize maxSize) {
        return new AuditLog(new AuditSettings(folder.resolve("audit").toString(), maxSize, 2), new TestClock());
    }

    private List<JsonNode> linesOf(String name) throws IOException {
        return Files.readAllLines(folder.resolve(name)).stream()
                .map(JsonMapper.shared()::readTree)
                .toList();
    }
}
