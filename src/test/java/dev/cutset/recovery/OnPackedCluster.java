package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.chore.Chore;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.Repacker;
import dev.cutset.recovery.log.LogCompactor;
import dev.cutset.recovery.log.LogShipper;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.util.FileSystemUtils;

/** Small objects, and disasters that need no new start of Spring. Nothing is logged or collected unless a test says so. */
abstract class OnPackedCluster extends OnFreshCluster {
    /** One more than the repacker re-points in a write. */
    static final int TWO_BATCHES = 251;

    private long seed;

    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, "cutset.recover=true");
    }

    @BeforeEach
    void forgetTheKeptLog() throws IOException {
        Disks.wipe(shelf());
    }

    byte[] fresh() {
        return Samples.bytes(++seed, 200);
    }

    void plain(String key) throws IOException {
        stored.put(key, fresh());
        core.put(BUCKET, key, stored.get(key));
    }

    void group(String... keys) throws IOException {
        Map<String, byte[]> members = new HashMap<>();
        List.of(keys).forEach(key -> members.put(key, fresh()));
        core.putGroup(BUCKET, members);
        stored.putAll(members);
    }

    static String[] keys(int count) {
        return IntStream.range(0, count).mapToObj("member %03d"::formatted).toArray(String[]::new);
    }

    /** An open upload, and the bytes that its object will have. */
    @SuppressWarnings("ArrayRecordComponent") // never compared
    record OpenUpload(Upload upload, byte[] bytes) {}

    OpenUpload upload(String key, int parts) throws IOException {
        Upload upload = core.bean(Uploads.class).create(BUCKET, key, Map.of());
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        for (int number = 1; number <= parts; number++) {
            byte[] part = fresh();
            core.putPart(upload, number, part);
            whole.writeBytes(part);
        }
        return new OpenUpload(upload, whole.toByteArray());
    }

    StoredObject complete(OpenUpload open) {
        stored.put(open.upload.key(), open.bytes);
        return core.bean(Uploads.class)
                .complete(open.upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);
    }

    void delete(String... keys) {
        for (String key : keys) {
            assertThat(core.objects().delete(BUCKET, key, Precondition.NONE)).isTrue();
            stored.remove(key);
        }
    }

    interface Interlude {
        void run() throws IOException;
    }

    /** Seals one pack, and runs the interlude when it is committed and so many batches of members are re-pointed. */
    void packWith(int batchesDone, Interlude interlude) throws IOException {
        Repacker repacker = core.bean(Repacker.class);
        repacker.start();
        AtomicInteger batches = new AtomicInteger();
        repacker.step(bytes -> {
            if (bytes == 0 && batches.getAndIncrement() == batchesDone) {
                interlude.run();
            }
        });
        assertThat(batches.get()).isGreaterThan(batchesDone);
    }

    /** For those that their package keeps to itself. */
    Chore chore(String name) {
        return core.chores().stream()
                .filter(chore -> chore.getClass().getSimpleName().equals(name))
                .findFirst()
                .orElseThrow();
    }

    void ship() throws IOException {
        for (int turn = 0; turn < 3; turn++) {
            core.bean(LogShipper.class).step();
            core.bean(LogCompactor.class).step();
        }
    }

    /** Sets aside a copy of the log with every change so far. */
    void keepLog() throws IOException {
        ship();
        keepLogAsItIs();
    }

    void keepLogAsItIs() throws IOException {
        Disks.wipe(shelf());
        for (String name : DisasterSite.BACKENDS) {
            if (Files.exists(logOf(name))) {
                FileSystemUtils.copyRecursively(logOf(name), shelf().resolve(name));
            }
        }
        assertThat(shelf()).isNotEmptyDirectory();
    }

    void wipeLog() throws IOException {
        for (String name : DisasterSite.BACKENDS) {
            Disks.wipe(logOf(name));
        }
    }

    void bringKeptLogBack() throws IOException {
        for (String name : DisasterSite.BACKENDS) {
            if (Files.exists(shelf().resolve(name))) {
                FileSystemUtils.copyRecursively(shelf().resolve(name), logOf(name));
            }
        }
    }

    /** Loses the catalog, and whatever the log has taken since it was kept. */
    void recoverFromKeptLog() throws IOException {
        core.startOver(() -> {
            wipeLog();
            bringKeptLogBack();
        });
    }

    List<LivePack> packs() {
        return core.catalog().packs().after(null, 1000);
    }

    void assertHoldsExactlyWhatIsStored() throws IOException {
        assertThat(core.catalog().objects().after(BUCKET, "", 1000))
                .map(StoredObject::key)
                .containsExactlyElementsOf(stored.keySet());
        assertAllReadable();
    }

    /** Also after the repacker and the collector have acted on what the catalog now says. */
    void assertNothingLostOrBack() throws IOException {
        assertHoldsExactlyWhatIsStored();
        core.pack();
        core.settle();
        assertHoldsExactlyWhatIsStored();
    }

    Path shelf() {
        return core.dataDir.resolve("kept-log");
    }

    private Path logOf(String backend) {
        return core.dataDir.resolve("backends").resolve(backend).resolve("log");
    }
}
