package dev.cutset.maintenance.recode;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.coding.CodeSpec;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairSteps;
import dev.cutset.shard.BlobLabel;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;

class RecodeTest extends OnFreshCluster {
    private static final CodeSpec NEW_CODE = CodeSpec.parse("diagonal(5,3,4,1)");

    @Test
    void changesTheCodeAndNothingThatAClientSees() throws IOException {
        storeSeveral(4);
        store("large", 9 * MIB);
        store("small", 100);
        store("empty", 0);
        storeInParts("parts", 30_000, 0, 50_000, 10);
        List<StoredObject> objects = core.catalog().objects().after(BUCKET, "", 100);
        List<Blob> parts =
                core.catalog().blobs().ownedBy(core.blob(BUCKET, "parts").owner());
        core.clock.advance(Duration.ofHours(1));

        assertThat(start().running()).isTrue();
        core.settle();

        long bytes = objects.stream().mapToLong(StoredObject::size).sum();
        assertThat(progress())
                .isEqualTo(new RecodeProgress(
                        false, NEW_CODE, 8, 8, bytes, bytes, bytes, core.clock.instant(), core.clock.instant(), ""));
        assertThat(blobs())
                .allSatisfy(blob ->
                        assertThat(blob.code()).isEqualTo(blob.size() > 100 ? NEW_CODE : CodeSpec.reedSolomon(5, 3)));
        assertThat(core.catalog().objects().after(BUCKET, "", 100)).isEqualTo(objects);
        assertThat(core.catalog().blobs().ownedBy(parts.getFirst().owner()))
                .usingRecursiveFieldByFieldElementComparatorOnFields("label", "offset", "size")
                .containsExactlyElementsOf(parts);
        assertHealed();

        List<Blob> recoded = blobs();
        start();
        core.settle();
        assertThat(blobs()).as("a second recode finds nothing to do").isEqualTo(recoded);
    }

    @Test
    void showsProgressAndSurvivesARestart() throws IOException {
        storeSeveral(6);
        start();
        for (int step = 0; step < 3; step++) {
            core.clock.advance(Duration.ofSeconds(1));
            core.bean(Recodes.class).step();
            assertAllReadable();
        }

        core.restart();

        assertThat(progress())
                .extracting(
                        RecodeProgress::running,
                        RecodeProgress::doneObjects,
                        RecodeProgress::totalObjects,
                        RecodeProgress::rewrittenBytes)
                .containsExactly(true, 2L, 6L, 60_000L);
        core.settle();
        assertThat(progress().rewrittenBytes()).isEqualTo(120_000);
        assertThat(blobs()).extracting(Blob::code).containsOnly(NEW_CODE);
        assertHealed();
    }

    @Test
    void anOverwriteOrADeleteInTheMiddleWins() throws IOException {
        Blob overwritten = store("overwritten", 20_000);
        Blob deleted = store("deleted", 20_000);
        start();
        Bucket bucket = core.bean(Buckets.class).require(BUCKET);
        RepairSteps steps = new RepairSteps(core);

        assertThat(steps.rewrite(overwritten, bucket, _ -> store("overwritten", 30_000)))
                .isFalse();
        assertThat(steps.rewrite(deleted, bucket, _ -> core.objects().delete(BUCKET, "deleted", Precondition.NONE)))
                .isFalse();

        stored.remove("deleted");
        core.settle();
        assertThat(blobs()).hasSize(1);
        assertHealed();
    }

    @Test
    void aReaderKeepsTheOldShards() throws IOException {
        store("object", 20_000);
        try (ObjectReader reader = core.objects().open(BUCKET, "object")) {
            start();
            core.settle();

            assertThat(progress().running()).isFalse();
            try (VerifiedStream stream = reader.read(0, 20_000)) {
                assertThat(stream.readAllBytes()).isEqualTo(stored.get("object"));
            }
        }
        core.settle();
        assertHealed();
    }

    @Test
    void waitsForEnoughBackendsToWriteEveryShard() throws IOException {
        Blob blob = store("object", 20_000);
        core.bucket(BUCKET, "reed-solomon(8,5,5,1)");
        Path disk = unmount("b1");
        core.bean(Recodes.class).start(BUCKET);
        core.settle();

        assertThat(progress().waitingFor()).contains("needs 8 backends, and 7 take writes");
        assertThat(blobs()).containsExactly(blob);

        mount("b1", disk);
        settleLater();
        assertThat(progress().running()).isFalse();
        assertHealed();
    }

    @Test
    void passesOverAnObjectWhoseBytesDoNotMatchItsETag() throws IOException {
        Blob good = store("a", 20_000);
        store("b", 20_000);
        Blob odd = good.withLabel(
                new BlobLabel(good.owner(), 0, BUCKET, "a", good.label().written(), "0".repeat(32), Map.of()));
        core.catalog().update(transaction -> transaction.put(odd));

        start();
        core.settle();

        assertThat(progress().running()).isTrue();
        assertThat(progress().waitingFor()).isEqualTo("Cannot rewrite a yet: its bytes do not match its ETag.");
        assertThat(core.blob(BUCKET, "a")).isEqualTo(odd);
        assertThat(core.blob(BUCKET, "b").code()).isEqualTo(NEW_CODE);

        store("a", 25_000);
        settleLater();
        assertThat(progress().running()).isFalse();
    }

    @Test
    void followsAChangeOfCodeAndEndsWithItsBucket() throws IOException {
        storeSeveral(3);
        start();
        core.bean(Recodes.class).step();
        core.bucket(BUCKET, "reed-solomon(4,2,2,1)");
        core.settle();
        assertThat(blobs()).extracting(Blob::code).containsOnly(CodeSpec.reedSolomon(4, 2));

        start();
        stored.keySet().forEach(key -> core.objects().delete(BUCKET, key, Precondition.NONE));
        core.bean(Buckets.class).delete(BUCKET);
        core.settle();
        assertThat(core.catalog().settings().startingWith("recode.")).isEmpty();
        assertThatThrownBy(() -> core.bean(Recodes.class).start(BUCKET)).hasMessage("The bucket does not exist.");
    }

    @Test
    void aRecodeThatStartsAgainSkipsNoPart() throws IOException {
        storeInParts("parts", 30_000, 100);
        CodeSpec small = CodeSpec.reedSolomon(5, 3);
        start();
        core.bean(Recodes.class).step();
        core.bean(Recodes.class).step();
        assertThat(blobs()).extracting(Blob::code).containsExactlyInAnyOrder(NEW_CODE, small);
        assertThat(progress().running()).isTrue();

        // The part that was rewritten last is in this code already, so only the one before it is left to do.
        core.bucket(BUCKET, small.toString());
        core.settle();

        assertThat(progress().running()).isFalse();
        assertThat(blobs()).extracting(Blob::code).containsOnly(small);
        assertHealed();
    }

    private void storeInParts(String key, int... sizes) throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(BUCKET, key, Map.of("content-type", "text/plain"));
        byte[] content = Samples.bytes(1, IntStream.of(sizes).sum());
        int offset = 0;
        for (int part = 1; part <= sizes.length; part++) {
            int size = sizes[part - 1];
            core.putPart(upload, part, Arrays.copyOfRange(content, offset, offset + size), Map.of("crc", "of " + size));
            offset += size;
        }
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, upload.metadata()), Precondition.NONE);
        stored.put(key, content);
    }

    @Test
    void countsBytesWithinOneLargeObjectAndCanBeStoppedThere() throws Exception {
        store("large", 24 * MIB);
        core.bean(RepairControl.class).setMaxRate(OptionalLong.of(MIB));
        assertThat(start().totalBytes()).isEqualTo(24 * MIB);
        CompletableFuture<Boolean> step = CompletableFuture.supplyAsync(core.bean(Recodes.class)::step);

        Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> {
            core.clock.advance(Duration.ofSeconds(1));
            return progress().doneBytes() > 0;
        });
        assertThat(progress().doneBytes()).isLessThan(24 * MIB);
        assertThat(progress().rewrittenBytes()).isZero();
        assertThat(core.bean(Recodes.class).stop(BUCKET)).isTrue();
        Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> {
            core.clock.advance(Duration.ofSeconds(2));
            return step.isDone();
        });

        core.settle();
        assertThat(core.bean(Recodes.class).progress(BUCKET)).isEmpty();
        assertThat(core.blob(BUCKET, "large").code()).isNotEqualTo(NEW_CODE);
        assertHealed();
    }

    private RecodeProgress start() {
        core.bucket(BUCKET, NEW_CODE.toString());
        return core.bean(Recodes.class).start(BUCKET);
    }

    private RecodeProgress progress() {
        return core.bean(Recodes.class).progress(BUCKET).orElseThrow();
    }
}
