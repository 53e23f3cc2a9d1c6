package dev.cutset.backend.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.Backend;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TemporaryNamesTest {
    private static final long PID = ProcessHandle.current().pid();
    private static final String OWN_SPACE = TemporaryNames.next().split("-", -1)[2];
    private static final String OTHER_SPACE = "0123456789abcdef";

    @TempDir
    Path root;

    private Backend backend;

    @BeforeEach
    void format() throws IOException {
        backend = new DirectoryBackend(root, null, FileLayer.REAL);
        backend.format(new IdentityMarker(new UUID(1, 1), 1, "b1"));
        Files.createDirectories(root.resolve("tmp"));
    }

    @Test
    void anotherContainersFilesStayThoughItsProcessHasOurIdOrNoneThatWeSee() throws IOException {
        Path fresh = leftover(PID + "-aaaaaaaa-" + OTHER_SPACE + "-1.tmp", Duration.ZERO);
        Path unseen = leftover("999999999-aaaaaaaa-" + OTHER_SPACE + "-2.tmp", Duration.ZERO);
        Path ofRelease1 = leftover(PID + "-aaaaaaaa-3.tmp", Duration.ofHours(1));
        Path slow = leftover(PID + "-aaaaaaaa-" + OTHER_SPACE + "-4.tmp", Duration.ofDays(3));

        try (FileChannel _ = TemporaryNames.locked(FileChannel.open(slow, StandardOpenOption.WRITE))) {
            backend.sweep();
        }

        assertThat(List.of(fresh, unseen, ofRelease1, slow)).allMatch(Files::exists);
    }

    @Test
    void theFilesOfTheDeadGo() throws IOException {
        leftover(PID + "-aaaaaaaa-" + OWN_SPACE + "-1.tmp", Duration.ZERO);
        leftover("999999999-aaaaaaaa-" + OWN_SPACE + "-2.tmp", Duration.ZERO);
        leftover(PID + "-aaaaaaaa-" + OTHER_SPACE + "-3.tmp", Duration.ofMinutes(6));
        leftover(PID + "-aaaaaaaa-4.tmp", Duration.ofDays(2));

        backend.sweep();

        assertThat(root.resolve("tmp")).isEmptyDirectory();
    }

    @Test
    void aShardIsLockedWhileItIsWritten() throws IOException {
        try (ShardSink _ = backend.create(new ShardId(new UUID(2, 2), 0, 0));
                Stream<Path> files = Files.list(root.resolve("tmp"));
                FileChannel channel = FileChannel.open(files.findFirst().orElseThrow(), StandardOpenOption.WRITE)) {
            assertThatThrownBy(channel::tryLock).isInstanceOf(OverlappingFileLockException.class);
        }
    }

    private Path leftover(String name, Duration age) throws IOException {
        return Files.setLastModifiedTime(
                Files.createFile(root.resolve("tmp").resolve(name)),
                FileTime.from(Instant.now().minus(age)));
    }
}
