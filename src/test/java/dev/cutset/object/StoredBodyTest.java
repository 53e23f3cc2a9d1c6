package dev.cutset.object;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.shard.BufferPool;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoredBodyTest {
    @Test
    void aCopyDoesNotWaitForBuffersThatItHoldsItself(@TempDir Path folder) throws IOException {
        try (TestCore core = new TestCore(folder, "cutset.buffers.size=8MB", "cutset.buffers.max-wait=100ms")) {
            core.bucket("things", "grouped(6,4,5,1)");
            byte[] content = Samples.bytes(1, 9 * MIB);
            core.put("things", "original", content);

            try (ObjectReader source = core.objects().open("things", "original");
                    StoredBody body = new StoredBody(source.unreserved(0, content.length))) {
                core.objects().put("things", "copy", content.length, body, Map.of());
            }

            assertThat(core.get("things", "copy")).isEqualTo(content);
            assertThat(core.bean(BufferPool.class).reservedBytes()).isZero();
        }
    }
}
