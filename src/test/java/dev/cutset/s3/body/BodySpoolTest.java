package dev.cutset.s3.body;

import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.SpoolFolder;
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
        SpoolFolder files = new SpoolFolder(folder, _ -> Long.MAX_VALUE);
        BodySpool spool = new BodySpool(files, LIMIT_BYTES);
        try (SizedBody body = spool.measure(openEnded(LIMIT_BYTES))) {
            assertThat(folder).isEmptyDirectory();
            assertThat(body.sizeBytes()).isEqualTo(LIMIT_BYTES);
            assertThat(body.bytes()).hasBinaryContent(Samples.bytes(1, LIMIT_BYTES));
        }
        assertRefused("EntityTooLarge", () -> spool.measure(openEnded(LIMIT_BYTES + 1)));
        assertThat(files.heldBytes()).isZero();
    }

    @Test
    void stopsBeforeTheDiskIsFull() throws IOException {
        AtomicLong spareBytes = new AtomicLong(200_000);
        BodySpool spool = new BodySpool(new SpoolFolder(folder, _ -> spareBytes.addAndGet(-70_000)), LIMIT_BYTES);

        assertRefused("SlowDown", () -> spool.measure(openEnded(LIMIT_BYTES)));
        try (SizedBody small = spool.measure(openEnded(1000))) {
            assertThat(small.sizeBytes()).isEqualTo(1000);
        }
    }

    @Test
    void saysSoIfTheFolderCannotBeWritten() throws IOException {
        BodySpool spool = new BodySpool(
                new SpoolFolder(Files.createFile(folder.resolve("file")), _ -> Long.MAX_VALUE), LIMIT_BYTES);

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
