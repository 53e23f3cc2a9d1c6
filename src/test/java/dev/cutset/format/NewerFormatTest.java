package dev.cutset.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.backend.Backend;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.directory.DirectoryBackend;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSource;
import dev.cutset.testing.Disks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** What a later release has written is refused by name, and left as it is. */
class NewerFormatTest {
    private Path folder;

    @BeforeEach
    void copy(@TempDir Path temporary) throws IOException {
        folder = temporary;
        FileSystemUtils.copyRecursively(FormatVersion1Test.FIXTURE.resolve("data"), folder);
    }

    @Test
    void aShard() throws IOException {
        Path file = Disks.shardFiles(folder).getFirst();
        Disks.setFormatVersion(file, 99);
        Backend backend = new DirectoryBackend(file.getParent().getParent().getParent(), null, FileLayer.REAL);

        try (ShardSource source = backend.open(ShardId.parse(file.getFileName().toString()))) {
            assertThatThrownBy(() -> Footer.read(source))
                    .hasMessageContainingAll("shard has format version 99", "Run the release");
        }
    }

    @Test
    void aMarker() throws IOException {
        Path marker = folder.resolve("backends/b3/cutset-backend");
        Files.writeString(marker, "cutset backend 99\nin a form that is yet to come\n");

        assertRefused("Backend b3: The identity marker has format version 99");
        assertThat(marker).content().startsWith("cutset backend 99");
    }

    @Test
    void theJournal() throws IOException {
        raiseFramesIn(folder.resolve("catalog/journal"), "segment-");

        assertRefused("has format version 3, and this release reads version 2");
    }

    @Test
    void theLogOnTheBackends() throws IOException {
        Disks.wipe(folder.resolve("catalog"));
        raiseFramesIn(folder.resolve("backends"), "log/");

        assertRefused("has format version 3, and this release reads version 2", "cutset.recover=true");
    }

    @Test
    void theSchema() throws SQLException {
        try (Connection database = DriverManager.getConnection("jdbc:h2:file:" + folder.resolve("catalog/cutset"));
                Statement statement = database.createStatement()) {
            statement.execute("""
                    insert into "flyway_schema_history"
                    values (99, '99', 'later', 'SQL', 'V99__later.sql', 1, 'cutset', now(), 1, true)""");
        }

        assertRefused("The catalog's schema has format version 99");
    }

    /** Gives the first record of each such file an intact header of the next version. */
    private static void raiseFramesIn(Path parent, String partOfPath) throws IOException {
        try (Stream<Path> files = Files.walk(parent)) {
            for (Path file : files.filter(found -> Files.isRegularFile(found)
                            && parent.relativize(found).toString().contains(partOfPath))
                    .toList()) {
                ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file));
                if (bytes.capacity() > 0) {
                    CRC32C crc = new CRC32C();
                    crc.update(bytes.putInt(0, 3).array(), 0, 20);
                    Files.write(file, bytes.putInt(20, (int) crc.getValue()).array());
                }
            }
        }
    }

    private void assertRefused(String message, String... settings) {
        assertThatThrownBy(() -> new TestCore(folder, settings).close())
                .hasStackTraceContaining(StartRefusedException.class.getName())
                .hasStackTraceContaining(message);
    }
}
