package dev.cutset.blob;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.SpoolFile.SpooledRun;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolFileTest {
    @Test
    void bytesOtherThanThoseWrittenAreRefused(@TempDir Path folder) throws IOException {
        SpoolFile spool = new SpoolFolder(folder, _ -> Long.MAX_VALUE).newFile();
        spool.append(ByteBuffer.wrap(new byte[] {1, 2, 3}));
        SpooledRun first = spool.endRun();
        spool.append(ByteBuffer.wrap(new byte[] {4, 5, 6}));
        SpooledRun second = spool.endRun();
        ByteBuffer target = ByteBuffer.allocate(3);

        spool.read(second, List.of(target));

        assertThat(target.array()).containsExactly(4, 5, 6);
        assertThat(folder).isEmptyDirectory();
        assertThatThrownBy(() -> spool.read(new SpooledRun(second.position(), 3, first.crc()), List.of(target)))
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("checksum");
        spool.clear();
    }
}
