package dev.cutset.backend.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.UnsyncedName;
import dev.cutset.testing.ParkedThreads;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FolderSyncTest {
    private final AtomicInteger syncs = new AtomicInteger();
    private final CompletableFuture<Boolean> firstMayEnd = new CompletableFuture<>();
    private final List<String> outcomes = new CopyOnWriteArrayList<>();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void thoseWhoArriveDuringASyncShareTheNextAndItsFate(boolean nextFails) throws Exception {
        FolderSync folder = new FolderSync(slowAtFirst(nextFails), Path.of("folder"));
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            threads.add(ParkedThreads.start(() -> sync(folder)));
        }
        assertThat(outcomes).isEmpty();

        firstMayEnd.complete(true);
        for (Thread thread : threads) {
            assertThat(thread.join(Duration.ofSeconds(60))).isTrue();
        }

        String shared = nextFails ? "Input/output error" : "synced";
        assertThat(outcomes).containsExactlyInAnyOrder("synced", shared, shared, shared);
        assertThat(syncs).hasValue(2);
        folder.next().sync();
        assertThat(syncs).hasValue(3);
    }

    @Test
    void aNameThatIsSyncedLaterHasTheFateOfTheFirstSyncAfterIt() throws IOException {
        firstMayEnd.complete(true);
        FolderSync folder = new FolderSync(slowAtFirst(true), Path.of("folder"));
        UnsyncedName safe = folder.next();
        sync(folder);
        UnsyncedName lost = folder.next();
        sync(folder);
        sync(folder);

        safe.sync();

        assertThatThrownBy(lost::sync).hasMessage("Input/output error");
        assertThat(outcomes).containsExactly("synced", "Input/output error", "synced");
        assertThat(syncs).hasValue(3);
    }

    private void sync(FolderSync folder) {
        try {
            folder.next().sync();
            outcomes.add("synced");
        } catch (IOException e) {
            outcomes.add(e.getMessage());
        }
    }

    private FileLayer slowAtFirst(boolean secondFails) {
        return new FileLayer() {
            @Override
            public void syncDirectory(Path directory) throws IOException {
                if (syncs.incrementAndGet() == 2 && secondFails) {
                    throw new IOException("Input/output error");
                }
                try {
                    firstMayEnd.get(60, TimeUnit.SECONDS);
                } catch (InterruptedException | ExecutionException | TimeoutException e) {
                    throw new IOException(e);
                }
            }
        };
    }
}
