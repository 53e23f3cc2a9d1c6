package dev.cutset.backend.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendContract;
import dev.cutset.backend.FileLayer;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

class DirectoryContractTest extends BackendContract {
    @TempDir
    Path folder;

    @Override
    protected Backend blank() throws IOException {
        return new DirectoryBackend(Files.createTempDirectory(folder, "disk"), WORK, FileLayer.REAL);
    }

    @Test
    void foldersThatVanishAreMadeAgainButOnlyBesideAMarker() throws IOException {
        Backend disk = formattedAt(folder.resolve("disk"));
        ShardId shard = newShard();
        store(disk, shard, new byte[1]);

        FileSystemUtils.deleteRecursively(folder.resolve("disk/shards"));
        FileSystemUtils.deleteRecursively(folder.resolve("disk/tmp"));
        store(disk, shard, new byte[1]);
        assertThat(disk.list(null, 10)).containsExactly(shard);

        try (ShardSink sink = disk.create(shard)) {
            FileSystemUtils.deleteRecursively(folder.resolve("disk/shards"));
            Files.delete(folder.resolve("disk/cutset-backend"));
            assertThatThrownBy(sink::commit).hasMessageContaining("marker");
        }
        assertThatThrownBy(() -> disk.create(shard)).hasMessageContaining("marker");
        assertThatThrownBy(() -> disk.openScattered(shard)).hasMessageContaining("marker");
        assertThat(folder.resolve("disk/shards")).doesNotExist();
    }

    @Test
    void aMarkerThatChangesIsNotTakenForTheOldOne() throws IOException {
        Backend disk = formattedAt(folder.resolve("disk"));
        assertThat(disk.readMarker()).isEqualTo(MARKER);

        Files.writeString(folder.resolve("disk/cutset-backend"), "and more", StandardOpenOption.APPEND);

        assertThatThrownBy(disk::readMarker).hasMessageContaining("damaged");
    }

    @Test
    void listsOneFolderInPages() throws IOException {
        List<ShardId> shards = IntStream.range(0, 12)
                .mapToObj(i -> new ShardId(new UUID(0, i), 0, 0))
                .toList();
        for (ShardId shard : shards) {
            store(backend, shard, new byte[1]);
        }

        assertThat(backend.list(null, 3)).isEqualTo(shards.subList(0, 3));
        assertThat(backend.list(shards.get(2), 5)).isEqualTo(shards.subList(3, 8));
    }

    @Test
    @EnabledOnOs(
            value = OS.LINUX,
            architectures = {"amd64", "aarch64"})
    void aClosedScatteredSourceNeverReadsTheFileThatTookItsDescriptor() throws IOException {
        ShardId shard = newShard();
        store(formattedAt(folder.resolve("disk")), shard, new byte[] {7});
        MemorySegment target = MemorySegment.ofArray(new byte[1]);
        Path file = new BackendFolders(folder.resolve("disk"), FileLayer.REAL).fileOf(shard);
        ShardSource closed = ScatteredSource.open(file).orElseThrow();
        closed.close();

        try (ShardSource successor = ScatteredSource.open(file).orElseThrow()) {
            assertThatThrownBy(() -> closed.read(0, target)).isInstanceOf(ClosedChannelException.class);
            closed.close();
            successor.read(0, target);
        }
    }

    @Test
    void aFileThatOpensAndCannotBeReadIsDamage() throws IOException {
        Backend disk = formattedAt(folder.resolve("disk"));
        ShardId shard = newShard();
        Files.createDirectories(new BackendFolders(folder.resolve("disk"), FileLayer.REAL).fileOf(shard));

        try (ShardSource source = disk.openScattered(shard)) {
            assertThatThrownBy(() -> source.read(0, MemorySegment.ofArray(new byte[1])))
                    .isInstanceOf(DamagedShardException.class)
                    .hasMessageContaining("cannot read");
        }
    }

    private static Backend formattedAt(Path root) throws IOException {
        Backend disk = new DirectoryBackend(root, WORK, FileLayer.REAL);
        disk.format(MARKER);
        return disk;
    }
}
