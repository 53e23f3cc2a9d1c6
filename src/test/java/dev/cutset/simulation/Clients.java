package dev.cutset.simulation;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.RandomIds;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.DeletionOutcome;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.object.pack.PutGroups.SmallPut;
import dev.cutset.shard.Geometry;
import dev.cutset.simulation.VersionModel.KeyName;
import dev.cutset.simulation.VersionModel.Version;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Writes, reads and deletes, and holds every answer to the model of what was acknowledged. */
final class Clients {
    static final List<String> BUCKETS = List.of("one", "two");
    private static final int KEYS = 4;
    private static final int MAX_OPEN_READS = 3;

    private record OpenRead(SimulatedGateway gateway, ObjectReader reader, Version expected) {}

    private final World world;
    private final Hardware hardware;
    private final VersionModel model;
    private final List<OpenRead> openReads = new ArrayList<>();
    /** Those whose gateway has been silent for so long that the other need not keep their shards. */
    private final Set<ObjectReader> unprotected = new HashSet<>();

    Clients(World world, Hardware hardware, VersionModel model) {
        this.model = model;
        this.world = world;
        this.hardware = hardware;
    }

    void put() throws IOException {
        KeyName name = anyName();
        byte[] bytes = anyBytes(name);
        Map<String, String> metadata = Map.of("at", Integer.toString(world.story.size()));
        world.tell("put", name + " " + bytes.length);
        try {
            // A condition keeps a small PUT out of the groups, so that it streams as a large one does.
            Precondition precondition = world.oneIn(2) ? Precondition.NONE : _ -> {};
            try (ReceivedBody<StoredObject> received =
                    objects().receive(name.bucket(), name.key(), bytes.length, body(bytes), precondition)) {
                acknowledge(received.commit(metadata), bytes);
            }
        } catch (StoreException e) {
            refused(e);
        }
    }

    /** Small PUTs that arrive together. One thread cannot make them wait for each other, so this forms the group itself. */
    void putGroup() throws IOException {
        String bucket = world.anyOf(BUCKETS);
        List<SmallPut> puts = new ArrayList<>();
        for (int key = 0; key < KEYS; key++) {
            if (!world.oneIn(3)) {
                byte[] bytes = Samples.bytes(world.dice.nextLong(), world.dice.nextInt(3) * world.dice.nextInt(3000));
                puts.add(new SmallPut(
                        "key" + key, bytes, Md5.hexOf(bytes), Map.of("at", Integer.toString(world.story.size()))));
            }
        }
        world.tell("put group", bucket + " " + puts.stream().map(SmallPut::key).toList());
        try {
            List<StoredObject> stored = puts.isEmpty()
                    ? List.of()
                    : world.bean(PutGroups.class)
                            .flush(world.bean(Buckets.class).require(bucket), puts);
            for (int i = 0; i < stored.size(); i++) {
                acknowledge(stored.get(i), puts.get(i).bytes());
            }
        } catch (StoreException e) {
            refused(e);
        }
    }

    void putInParts() throws IOException {
        KeyName name = anyName();
        Uploads uploads = world.bean(Uploads.class);
        Upload upload = uploads.create(name.bucket(), name.key(), Map.of());
        ByteArrayOutputStream whole = new ByteArrayOutputStream();
        world.tell("multipart", name);
        try {
            for (int part = 1, parts = world.dice.nextInt(2, 4); part <= parts; part++) {
                byte[] bytes = anyBytes(name);
                world.gateway.core.putPart(upload, part, bytes);
                whole.writeBytes(bytes);
            }
            acknowledge(
                    uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE),
                    whole.toByteArray());
        } catch (StoreException e) {
            uploads.abort(upload);
            refused(e);
        }
    }

    /** Makes a blob's shards durable, as a write does that is about to be killed. */
    void putWithoutCommit() throws IOException {
        KeyName name = anyName();
        byte[] bytes = anyBytes(name);

        world.tell("put without commit", name);
        try {
            var _ = world.gateway.core.beginPut(
                    name.bucket(), name.key(), world.bean(RandomIds.class).next(), bytes, world.clock.instant());
        } catch (StoreException e) {
            refused(e);
        }
    }

    private void acknowledge(StoredObject object, byte[] bytes) {
        model.add(object, ByteBuffer.wrap(bytes));
        for (Blob blob : world.catalog.blobs().ownedBy(object.contentOwner())) {
            assertThat(blob.slots().size())
                    .as("shards of an acknowledged write")
                    .isGreaterThan(blob.code().k());
        }
    }

    private void refused(StoreException refusal) {
        assertThat(refusal.kind()).as("%s", refusal.getMessage()).isEqualTo(StoreProblem.UNAVAILABLE);
        world.tell("write refused", refusal.getMessage());
    }

    void delete() {
        KeyName name = anyName();
        world.tell("delete", name);
        DeletionOutcome outcome = objects().delete(name.bucket(), new KeyDeletion(name.key(), Precondition.NONE));
        if (model.stateOf(name.bucket()) == VersioningState.NEVER_ENABLED) {
            assertThat(outcome.removed() != null).isEqualTo(model.current(name).isPresent());
            model.current(name).ifPresent(model::remove);
        } else {
            model.add(outcome.marker(), null);
        }
    }

    void get() throws IOException {
        if (!model.withBytes().isEmpty()) {
            finish(open(world.anyOf(model.withBytes())), world.oneIn(2));
        }
    }

    /** Opens an object now, or reads one that was opened a while ago. */
    void getSlowly() throws IOException {
        if (openReads.size() < MAX_OPEN_READS
                && !model.withBytes().isEmpty()
                && (openReads.isEmpty() || world.oneIn(2))) {
            openReads.add(open(world.anyOf(model.withBytes())));
        } else if (!openReads.isEmpty()) {
            OpenRead read = openReads.removeFirst();
            world.on(read.gateway, () -> finish(read, false));
        }
    }

    /** By its id, or if it is the current one as often without. */
    private OpenRead open(Version version) {
        KeyName name = KeyName.of(version.object());
        boolean current = model.current(name).equals(Optional.of(version));
        world.tell(current ? "open" : "open noncurrent", name);
        ObjectReader reader = objects()
                .open(
                        name.bucket(),
                        name.key(),
                        current && world.oneIn(2) ? null : version.object().versionId());
        assertThat(reader.object().at(null)).isEqualTo(version.object());
        return new OpenRead(world.gateway, reader, version);
    }

    private void finish(OpenRead read, boolean ranged) throws IOException {
        int size = read.expected.bytes().capacity();
        int offset = ranged ? world.dice.nextInt(size + 1) : 0;
        int length = ranged ? world.dice.nextInt(size - offset + 1) : size;
        List<Blob> blobs = read.reader.blobs();
        // The write-time checksum shows a lie only at the end of a shard, and so only to a read of the whole blob.
        boolean mayBeMisled = read.reader.object().extent() == null
                && blobs.stream().anyMatch(blob -> hardware.hasLiar(blob) && isCutBy(blob, offset, offset + length));
        boolean owed = !unprotected.contains(read.reader)
                && blobs.stream().allMatch(hardware::canServe)
                && blobs.stream()
                        .noneMatch(blob ->
                                hardware.hasLiar(blob) && blob.geometry().stripes() > 1);
        try (ObjectReader reader = read.reader;
                VerifiedStream stream = reader.read(offset, length)) {
            if (!ByteBuffer.wrap(stream.readAllBytes())
                    .equals(read.expected.bytes().slice(offset, length))) {
                if (!mayBeMisled) {
                    throw new AssertionError("Wrong bytes from " + reader.object());
                }
                world.tell("range misled", reader.object().key());
            } else if (blobs.stream().anyMatch(hardware::hasLiar)) {
                world.tell("read despite a liar", reader.object().key());
            }
            world.tell(
                    reader.object().extent() == null ? "read" : "read packed",
                    reader.object().key() + " " + offset + "+" + length);
        } catch (StoreException e) {
            if (owed || e.kind() != StoreProblem.UNREADABLE) {
                throw new AssertionError("A read failed with k good shards within reach: " + read.reader.blobs(), e);
            }
            world.tell("read refused", e.getMessage());
        }
    }

    private static boolean isCutBy(Blob blob, long start, long end) {
        long blobEnd = blob.offset() + blob.size();
        return (blob.offset() < start && start < blobEnd) || (blob.offset() < end && end < blobEnd);
    }

    List<Blob> blobsBeingRead() {
        return openReads.stream()
                .filter(read -> !unprotected.contains(read.reader))
                .flatMap(read -> read.reader.blobs().stream())
                .toList();
    }

    void loseProtectionOn(SimulatedGateway gateway) {
        readsOn(gateway).forEach(read -> unprotected.add(read.reader));
    }

    void disconnectFrom(SimulatedGateway gateway) {
        List<OpenRead> cut = readsOn(gateway);
        cut.forEach(read -> read.reader.close());
        openReads.removeAll(cut);
    }

    private List<OpenRead> readsOn(SimulatedGateway gateway) {
        return openReads.stream().filter(read -> read.gateway == gateway).toList();
    }

    /** The store serves each of the model's versions. */
    void checkEverything() throws IOException {
        for (Version version : model.withBytes()) {
            OpenRead read = open(version);
            assertThat(read.reader.blobs()).allMatch(hardware::canServe);
            finish(read, false);
        }
    }

    private InputStream body(byte[] bytes) {
        return new FilterInputStream(new ByteArrayInputStream(bytes)) {
            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                if (in.available() < Math.max(length, 2) || world.oneIn(16)) {
                    world.meanwhile.run();
                }
                return in.read(target, offset, length);
            }
        };
    }

    /** Empty, too small for the code, coded, or now and then of two stripes. */
    private byte[] anyBytes(KeyName name) {
        CodeSpec code = world.bean(Buckets.class).require(name.bucket()).code();
        int k = code.k();
        int size = k <= 2 && world.oneIn(50)
                ? k * MIB + world.dice.nextInt(1, 50_000)
                : world.oneIn(4)
                        ? world.dice.nextInt(3) * world.dice.nextInt(100)
                        : (int) Geometry.smallestCodedBytes(code) + world.dice.nextInt(10_000);
        return Samples.bytes(world.dice.nextLong(), size);
    }

    private KeyName anyName() {
        return new KeyName(world.anyOf(BUCKETS), "key" + world.dice.nextInt(KEYS));
    }

    private ObjectStore objects() {
        return world.bean(ObjectStore.class);
    }
}
