package dev.cutset.backend.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large shards pass by the page cache where they can, and are the same bytes where they cannot. */
class DirectIoTest {
    private static final int[] PIECES = {(1 << 20) + 32, 7, 4089, (2 << 20) + 5000, 128 << 10, 333};
    private static final ShardId SHARD = new ShardId(new UUID(5, 6), 0, 0);

    @TempDir
    Path root;

    private final byte[] content = new byte[IntStream.of(PIECES).sum()];

    /** Counts what goes through direct channels, and fails their writes after so many. */
    private static final class WatchedFiles implements FileLayer {
        final Set<FileChannel> direct = new HashSet<>();
        long directBytes;
        int writesLeft = Integer.MAX_VALUE;
        boolean wantsDirect = true;

        @Override
        public boolean wantsDirect() {
            return wantsDirect;
        }

        @Override
        public FileChannel openDirect(Path file, OpenOption access) throws IOException {
            FileChannel channel = REAL.openDirect(file, access);
            direct.add(channel);
            return channel;
        }

        @Override
        public void write(Path file, FileChannel channel, ByteBuffer bytes) throws IOException {
            if (direct.contains(channel) && writesLeft-- == 0) {
                REAL.write(file, channel, bytes.limit(Math.min(bytes.limit(), 4096)));
                throw new IOException("Invalid argument");
            }
            directBytes += direct.contains(channel) ? bytes.remaining() : 0;
            REAL.write(file, channel, bytes);
        }
    }

    @BeforeEach
    void prepare() throws IOException {
        new SplittableRandom(1).nextBytes(content);
        Files.createFile(folders(FileLayer.REAL).marker());
    }

    @Test
    void allButTheLastBlockIsWrittenDirectly() throws IOException {
        assumeDirectIo();
        WatchedFiles files = new WatchedFiles();

        assertThat(write(files)).hasBinaryContent(content);

        assertThat(files.directBytes).isEqualTo(content.length - content.length % 4096);
        assertThat(files.direct).noneMatch(FileChannel::isOpen);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6})
    void aDirectWriteThatFailsHalfwayIsMadeAgainThroughTheCache(int writesBefore) throws IOException {
        assumeDirectIo();
        WatchedFiles files = new WatchedFiles();
        files.writesLeft = writesBefore;

        assertThat(write(files)).hasBinaryContent(content);

        assertThat(files.writesLeft).isEqualTo(-1);
    }

    @Test
    void readsAnyRunDirectlyAndLeavesOneBeyondTheEndToTheOrdinaryWay() throws IOException {
        assumeDirectIo();
        WatchedFiles files = new WatchedFiles();
        Path file = write(FileLayer.REAL);
        FileChannel ordinary = FileChannel.open(file);
        SplittableRandom random = new SplittableRandom(2);

        try (ShardSource source = DirectSource.ifWanted(files, file, new FileSource(ordinary))) {
            assertThatThrownBy(() -> read(source, 1, content.length))
                    .isInstanceOf(DamagedShardException.class)
                    .hasMessageContaining("cut short");

            ordinary.close();
            assertThat(read(source, 0, content.length)).isEqualTo(content);
            for (int run = 0; run < 20; run++) {
                int from = random.nextInt(content.length - (64 << 10));
                int to = random.nextInt(from + (32 << 10), content.length + 1);
                assertThat(read(source, from, to - from)).isEqualTo(Arrays.copyOfRange(content, from, to));
            }
        }
        assertThat(files.direct).hasSize(1).noneMatch(FileChannel::isOpen);
    }

    @Test
    void worksOnAFileSystemWithoutDirectIo() throws IOException {
        FileLayer files = new FileLayer() {
            @Override
            public FileChannel openDirect(Path file, OpenOption access) throws IOException {
                throw new IOException("Invalid argument");
            }
        };

        assertThat(writeAndRead(files)).isEqualTo(content);
    }

    @Test
    void opensNothingDirectlyWhenThatIsTurnedOff() throws IOException {
        WatchedFiles files = new WatchedFiles();
        files.wantsDirect = false;

        assertThat(writeAndRead(files)).isEqualTo(content);

        assertThat(files.direct).isEmpty();
    }

    private byte[] writeAndRead(FileLayer files) throws IOException {
        Path file = write(files);
        try (ShardSource source = DirectSource.ifWanted(files, file, new FileSource(FileChannel.open(file)))) {
            return read(source, 0, content.length);
        }
    }

    @Test
    void anAbandonedShardLeavesNoFileOpenOrBehind() throws IOException {
        WatchedFiles files = new WatchedFiles();
        ShardSink sink = new FileSink(files, folders(files), SHARD);
        sink.write(MemorySegment.ofArray(content));

        sink.close();

        assertThatThrownBy(() -> sink.write(MemorySegment.ofArray(content))).isInstanceOf(ClosedChannelException.class);
        assertThat(files.direct).noneMatch(FileChannel::isOpen);
        assertThat(folders(files).temporaries()).isEmptyDirectory();
    }

    @Test
    void aRebuiltShardDoesNotStayInTheCache() throws IOException {
        assumeTrue(
                Set.of("ext4", "xfs").contains(Files.getFileStore(root).type()),
                "the temporary folder may lie in memory");

        Path rebuilt = write(FileLayer.CACHED, new ShardId(SHARD.blob(), 0, 7));

        assertThat(isInCache(rebuilt)).isFalse();
        assertThat(rebuilt).hasBinaryContent(content);
    }

    private void assumeDirectIo() throws IOException {
        try (DirectAppends appends = DirectAppends.toEmpty(FileLayer.REAL, Files.createFile(root.resolve("trial")))) {
            assumeTrue(
                    appends != null && appends.append(MemorySegment.ofArray(new byte[4096])) == 4096,
                    "the file system of the temporary folder has no direct I/O");
        }
    }

    private BackendFolders folders(FileLayer files) {
        return new BackendFolders(root, files);
    }

    private Path write(FileLayer files) throws IOException {
        return write(files, SHARD);
    }

    private Path write(FileLayer files, ShardId shard) throws IOException {
        try (ShardSink sink = new FileSink(files, folders(files), shard)) {
            long offset = 0;
            for (int piece : PIECES) {
                sink.write(MemorySegment.ofArray(content).asSlice(offset, piece));
                offset += piece;
            }
            sink.commit();
        }
        return folders(files).fileOf(shard);
    }

    private static boolean isInCache(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file);
                Arena arena = Arena.ofConfined()) {
            return channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena)
                    .isLoaded();
        }
    }

    private static byte[] read(ShardSource source, long position, int length) throws IOException {
        byte[] bytes = new byte[length];
        source.read(position, MemorySegment.ofArray(bytes));
        return bytes;
    }
}
