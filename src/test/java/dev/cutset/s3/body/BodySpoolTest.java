package dev.cutset.s3.body;

import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BodySpoolTest {
    private static final int LIMIT_BYTES = 200_000;

    @TempDir
    Path folder;

    @Test
    void takesABodyUpToTheLimitAndShowsNoFile() throws IOException {
        BodySpool spool = new BodySpool(folder, LIMIT_BYTES, _ -> Long.MAX_VALUE);
        try (SizedBody body = spool.measure(openEnded(LIMIT_BYTES))) {
            assertThat(folder).isEmptyDirectory();
            assertThat(body.sizeBytes()).isEqualTo(LIMIT_BYTES);
            assertThat(body.bytes()).hasBinaryContent(Samples.bytes(1, LIMIT_BYTES));
        }
        assertRefused("EntityTooLarge", () -> spool.measure(openEnded(LIMIT_BYTES + 1)));
    }

    @Test
    void stopsBeforeTheDiskIsFull() throws IOException {
        AtomicLong spareBytes = new AtomicLong(200_000);
        BodySpool spool = new BodySpool(folder, LIMIT_BYTES, _ -> spareBytes.addAndGet(-70_000));

        assertRefused("SlowDown", () -> spool.measure(openEnded(LIMIT_BYTES)));
        try (SizedBody small = spool.measure(openEnded(1000))) {
            assertThat(small.sizeBytes()).isEqualTo(1000);
        }
    }

    @Test
    void saysSoIfTheFolderCannotBeWritten() throws IOException {
        BodySpool spool = new BodySpool(Files.createFile(folder.resolve("file")), LIMIT_BYTES, _ -> Long.MAX_VALUE);

        assertRefused("ServiceUnavailable", () -> spool.measure(openEnded(LIMIT_BYTES)));
    }

    private static Payload openEnded(int size) {
        return new Payload(
                Map.of("transfer-encoding", "chunked"),
                null,
                null,
                () -> new ByteArrayInputStream(Samples.bytes(1, size)));
    }
}
