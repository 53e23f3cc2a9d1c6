package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.object.VersionRestores;
import dev.cutset.object.encryption.BucketKey;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.KeyRotation;
import dev.cutset.object.encryption.KeyRotation.MasterKeyUse;
import dev.cutset.object.encryption.MasterKeySettings;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.shard.BlobLabel;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestKeys;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Encrypted objects under maintenance, disasters and changes of the master keys. */
class EncryptedRecoveryTest extends OnPackedCluster {
    private static final String KEYS = "cutset.encryption.keys.";

    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, TestKeys.master("old"), "cutset.recover=true", "cutset.log.max-wait=30s");
    }

    @BeforeEach
    @Override
    protected void empty() throws IOException {
        stored.clear();
        setMasterKeys("old=old", "new=new");
        core.startOver();
        core.settle();
        createBucket();
    }

    private void createBucket() {
        core.bucket(BUCKET, DisasterSite.CODE);
        encryptUnder("old", BUCKET);
    }

    private void encryptUnder(String masterKey, String bucket) {
        core.bean(Buckets.class)
                .set(
                        bucket,
                        DefaultEncryption.SETTING,
                        new DefaultEncryption(EncryptionScheme.SSE_KMS, masterKey, false, false));
    }

    @Test
    void repairScrubPackingAndRecodeNeedNoKey() throws IOException {
        storeEveryKind();
        restartWith();

        core.pack();
        assertThat(core.objects().require(BUCKET, "small").extent()).isNotNull();
        core.bucket(BUCKET, "diagonal(6,4,5,1)");
        core.bean(Recodes.class).start(BUCKET);
        core.settle();
        assertThat(core.blob(BUCKET, "large").code()).hasToString("diagonal(6,4,5,1)");
        Path shard = core.fileOf(core.blob(BUCKET, "large"), 0);
        Disks.flipBit(shard, 100);
        Files.delete(core.fileOf(core.blob(BUCKET, "small"), 1));
        core.scrub();
        core.settle();
        assertThat(shard).doesNotExist();

        restartWith("old=old");
        assertHealed();
        try (ObjectReader reader = core.objects().open(BUCKET, "medium");
                var range = reader.read(70_000, 10)) {
            assertThat(reader.object().extent()).isNotNull();
            assertThat(range.readAllBytes()).isEqualTo(Arrays.copyOfRange(stored.get("medium"), 70_000, 70_010));
        }
    }

    @Test
    void aRestoredVersionStaysEncryptedThoughItsBucketHasNoRuleAnyMore() throws IOException {
        Buckets buckets = core.bean(Buckets.class);
        buckets.change(BUCKET, bucket -> BucketVersioning.withState(bucket, VersioningState.ENABLED));
        plain("whole");
        complete(upload("parts", 2));
        buckets.set(BUCKET, DefaultEncryption.SETTING, null);

        for (String key : List.of("whole", "parts")) {
            StoredObject old = core.objects().require(BUCKET, key);
            core.put(BUCKET, key, fresh());
            StoredObject restored = core.bean(VersionRestores.class).restore(old, Precondition.NONE);
            assertThat(restored.metadata()).containsKey(CipherSegments.ENVELOPE);
        }

        assertAllReadable();
    }

    @Test
    void theKeyIsInTheLogBeforeTheFirstObjectIsAcknowledged() throws IOException {
        plain("first");
        keepLogAsItIs();
        store("large", 300_000);
        recoverFromKeptLog();

        assertNothingLostOrBack();
        assertThat(core.objects().require(BUCKET, "large").size()).isEqualTo(300_000);
    }

    @Test
    void nothingIsEncryptedUnderAKeyThatTheLogLacksEvenIfTheCatalogHasIt() throws IOException {
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.LOG)));
        for (int attempt = 0; attempt < 2; attempt++) {
            assertThatThrownBy(() -> core.put(BUCKET, "key", fresh()))
                    .isInstanceOf(CatalogException.class)
                    .hasMessageContaining("log");
            assertThat(bucketKeys()).hasSize(1);
        }

        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(Fault.NONE));
        core.clock.advance(Duration.ofMinutes(1));
        core.settle();
        plain("key");
        assertHoldsExactlyWhatIsStored();
    }

    @Test
    void aMissingOrWrongMasterKeyIsNamedAndHarmsNothing() throws IOException {
        storeEveryKind();
        core.bucket("second", DisasterSite.CODE);
        encryptUnder("old", "second");

        restartWith("new=new");
        assertRefused(() -> core.get(BUCKET, "small"), StoreProblem.KEY_UNAVAILABLE, KEYS + "old is not set");
        assertRefused(() -> core.put(BUCKET, "small", fresh()), StoreProblem.NO_SUCH_MASTER_KEY, "\"old\"");
        assertThat(rotation().status().masterKeys()).contains(new MasterKeyUse("old", false, 0, 1));

        restartWith("old=mistyped", "new=new");
        for (ThrowingCallable use : List.<ThrowingCallable>of(
                () -> core.get(BUCKET, "parts"),
                () -> core.put(BUCKET, "small", fresh()),
                () -> core.put("second", "key", fresh()),
                () -> rotation().rotate("old", "new"),
                () -> rotation().rotate("new", "old"))) {
            assertRefused(use, StoreProblem.KEY_UNAVAILABLE, KEYS + "old is not the master key");
        }
        assertThat(bucketKeys()).hasSize(1);

        restartWith("old=old");
        assertNothingLostOrBack();
    }

    @Test
    void aRotationTouchesNoObjectAndOutlastsTheCatalog() throws IOException {
        storeEveryKind();
        List<Blob> blobs = blobs();
        List<StoredObject> objects = core.catalog().objects().after(BUCKET, "", 100);

        assertThat(rotation().rotate("old", "new")).isEqualTo(1);
        assertThat(rotation().rotate("old", "new")).isZero();
        assertThat(blobs()).isEqualTo(blobs);
        assertThat(core.catalog().objects().after(BUCKET, "", 100)).isEqualTo(objects);
        assertThat(rotation().status().masterKeys())
                .containsExactly(new MasterKeyUse("new", true, 1, 0), new MasterKeyUse("old", true, 0, 0));

        keepLogAsItIs();
        setMasterKeys("new=new");
        recoverFromKeptLog();
        core.settle();
        plain("later");
        assertThat(bucketKeys()).as("a rotated key encrypts nothing new").hasSize(2);
        assertNothingLostOrBack();
    }

    @Test
    void aNewMasterKeyCanTakeOverTheIdOfTheOld() throws IOException {
        plain("before");
        restartWith("old=new", "retiring=old");
        plain("between");
        assertAllReadable();

        assertThat(rotation().rotate("retiring", "old")).isEqualTo(1);
        restartWith("old=new");
        assertAllReadable();
    }

    /** Each history makes its own bucket of the name, with its own key; theirs also rotates a key that both have. */
    @Test
    void aMergeKeepsTheKeysOfBothHistories() throws IOException {
        core.bucket("shared", DisasterSite.CODE);
        encryptUnder("old", "shared");
        core.put("shared", "key", Samples.bytes(1, 100));
        core.bean(Buckets.class).delete(BUCKET);
        ship();
        List<byte[]> backup = new ArrayList<>();
        long backedUpAt = core.catalog().outbox().sequence();
        core.bean(CatalogSnapshots.class).dump(ChangeReach.BACKENDS, backup::add);

        core.clock.advance(Duration.ofSeconds(1));
        createBucket();
        plain("theirs");
        rotation().rotate("old", "new");
        keepLog();

        setMasterKeys("new=new");
        core.startOver(() -> {
            CatalogSnapshots snapshots = core.bean(CatalogSnapshots.class);
            core.bean(JournalCheckpoints.class).replaceCatalog(() -> {
                backup.forEach(snapshots::load);
                snapshots.finishLoad(backedUpAt);
            });
            wipeLog();
        });
        core.clock.advance(Duration.ofSeconds(1));
        ship();
        core.bucket(BUCKET, DisasterSite.CODE);
        encryptUnder("new", BUCKET);
        plain("ours");
        assertRefused(() -> core.get("shared", "key"), StoreProblem.KEY_UNAVAILABLE, "old");

        bringKeptLogBack();
        core.restartServices();
        core.probe();
        ship();
        core.settle();
        assertThat(LogLineage.of(core.catalog()).merged()).isNotEmpty();
        assertNothingLostOrBack();
        assertThat(core.get("shared", "key")).isEqualTo(Samples.bytes(1, 100));
    }

    @Test
    void partsCannotChangePlacesAndOneThatIsSentAgainGetsANewKey() throws IOException {
        Upload upload = core.bean(Uploads.class).create(BUCKET, "key", Map.of());
        byte[] same = fresh();
        Blob first = core.putPart(upload, 1, same);
        byte[] firstShard = Files.readAllBytes(core.fileOf(first, 0));
        Blob again = core.putPart(upload, 1, same);
        assertThat(again.label().etag()).isEqualTo(first.label().etag()).isNotEqualTo(Md5.hexOf(same));
        assertThat(Arrays.copyOf(Files.readAllBytes(core.fileOf(again, 0)), 16))
                .isNotEqualTo(Arrays.copyOf(firstShard, 16));
        Blob second = core.putPart(upload, 2, fresh());
        core.bean(Uploads.class).complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);

        core.catalog().update(transaction -> {
            transaction.put(again.withLabel(renumbered(again, 3)).atOffset(same.length));
            transaction.put(second.atOffset(0));
        });
        assertRefused(() -> core.get(BUCKET, "key"), StoreProblem.UNREADABLE, "fails its authentication");
    }

    private static BlobLabel renumbered(Blob part, int number) {
        BlobLabel was = part.label();
        return new BlobLabel(was.owner(), number, was.bucket(), was.key(), was.written(), was.etag(), was.metadata());
    }

    @Test
    void neitherContentNorAMasterKeyIsInAnyFile() throws IOException {
        byte[] secret = "nobody may read this. ".repeat(20_000).getBytes(StandardCharsets.UTF_8);
        core.put(BUCKET, "large", secret);
        core.put(BUCKET, "small", Arrays.copyOf(secret, 5000));
        core.bucket("clear", DisasterSite.CODE);
        core.put("clear", "key", "anyone may read this. ".repeat(20_000).getBytes(StandardCharsets.UTF_8));
        core.settle();
        List<String> everything = new ArrayList<>();
        try (Stream<Path> files = Files.walk(core.dataDir)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                everything.add(Files.readString(file, StandardCharsets.ISO_8859_1));
            }
        }
        // The journal and the log are compressed, so the entries are also searched as they are before that.
        core.bean(CatalogSnapshots.class)
                .dump(ChangeReach.DATABASE, page -> everything.add(new String(page, StandardCharsets.ISO_8859_1)));

        assertThat(everything.stream().anyMatch(text -> text.contains("anyone may read")))
                .isTrue();
        assertThat(everything.stream().anyMatch(text -> text.contains(CipherSegments.ENVELOPE)))
                .isTrue();
        for (String hidden : List.of(
                "nobody may read",
                TestKeys.base64("old"),
                new String(TestKeys.bytes("old"), StandardCharsets.ISO_8859_1))) {
            assertThat(everything.stream().anyMatch(text -> text.contains(hidden)))
                    .isFalse();
        }
    }

    private void storeEveryKind() throws IOException {
        store("empty", 0);
        store("small", 200);
        store("medium", 400_000);
        store("large", 5 * Samples.MIB);
        complete(upload("parts", 3));
    }

    private KeyRotation rotation() {
        return core.bean(KeyRotation.class);
    }

    private List<BucketKey> bucketKeys() {
        return List.copyOf(core.catalog().settings().members(BucketKey.ALL).values());
    }

    private void restartWith(String... keys) throws IOException {
        setMasterKeys(keys);
        core.restartServices();
        core.clock.advance(Duration.ofMinutes(5)); // past the leases of the gateway that stopped
        core.probe();
    }

    private void setMasterKeys(String... keys) {
        MasterKeySettings.replace(core, keys);
    }

    private static void assertRefused(ThrowingCallable action, StoreProblem kind, String words) {
        assertThatThrownBy(action)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.kind()).isEqualTo(kind))
                .hasMessageContaining(words);
    }
}
