package dev.cutset.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.coding.CodeSpec;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.Precondition;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.shard.Geometry;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Writes the fixture of a new format version into the folder that {@code -Dformat.write} names. Old ones never change. */
@EnabledIfSystemProperty(named = "format.write", matches = ".+")
class FixtureWriterTest {
    private static final List<String> CODES = List.of(
            "reed-solomon(6,4,4,1)",
            "grouped(6,4,5,1)",
            "diagonal(6,4,5,1)",
            "diagonal(4,1,2,1;also=1:3)",
            "diagonal(4,1,2,2)",
            "diagonal(8,5,6,1;fold=4)",
            "permutation(6,4,5,1)",
            "permutation-short(6,4,5,1)",
            "paired(6,3,4,2)",
            "cooperative(4,1,2,2)",
            "long(8,6,7,1)",
            "compact(6,3,4,1)",
            "binary-diagonal(4,2,3,1)",
            "binary-permutation(4,2,3,1)");

    @Test
    void writesEveryFamilyAndEveryKindOfObject() throws IOException {
        Path fixture = Path.of(System.getProperty("format.write"));
        assertThat(fixture).doesNotExist();
        try (TestCore core =
                new TestCore(fixture.resolve("data"), Format2Contents.MASTER_KEY, Format2Contents.DEFAULT_KEY)) {
            core.settle();
            new Format2Contents(core).writeAndPack();
            for (String code : CODES) {
                String bucket = code.replaceAll("\\W+", "-").replaceFirst("-$", "");
                core.bucket(bucket, code);
                core.put(
                        bucket,
                        "object",
                        Samples.bytes(code.hashCode(), 1001 + (int) Geometry.smallestCodedBytes(CodeSpec.parse(code))));
                assertThat(core.blob(bucket, "object").code()).hasToString(code);
                core.clock.advance(Duration.ofMillis(1234));
            }
            core.settle();
            core.bean(JournalCheckpoints.class).checkpoint();
            core.restart();
            writeTwoStripes(core);
            writeOddObjects(core);
            new Format2Contents(core).writeUnpacked();
            Disks.flipBit(core.fileOf(core.blob("odd", "parts"), 1), 0);
            core.bean(Scrub.class).start();
            core.bean(Recodes.class).start("odd");
            core.settle();
            Files.write(fixture.resolve("versions.tsv"), FixtureVersion.everythingIn(core));
        }
    }

    /** The content repeats, so that it packs small, with a prime period, so that no two sub-chunks are alike. */
    private static void writeTwoStripes(TestCore core) throws IOException {
        byte[] period = Samples.bytes(2, 1009);
        byte[] content = new byte[2 * Samples.MIB + 30_001];
        for (int i = 0; i < content.length; i++) {
            content[i] = period[i % period.length];
        }
        core.bucket("stripes", "grouped(4,2,3,1)");
        core.put("stripes", "two", content);
        assertThat(core.blob("stripes", "two").geometry().stripes()).isEqualTo(2);
    }

    private static void writeOddObjects(TestCore core) throws IOException {
        core.bucket("odd", "grouped(6,4,5,1)");
        core.put("odd", "empty", new byte[0]);
        core.put("odd", "deleted", new byte[10]);
        core.objects().delete("odd", "deleted", Precondition.NONE);
        Map<String, String> metadata = Map.of("content-type", "text/plain", "x-amz-meta-city", "Zürich");
        core.objects().put("odd", "small/../ключ 鍵", 100, new ByteArrayInputStream(Samples.bytes(1, 100)), metadata);
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create("odd", "parts", metadata);
        for (int part : List.of(1, 3, 4)) {
            int size = part == 4 ? 50 : 3000 + part;
            try (ReceivedBody<Blob> received =
                    uploads.receivePart(upload, part, size, new ByteArrayInputStream(Samples.bytes(part, size)))) {
                received.commit(Map.of());
            }
        }
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, metadata), Precondition.NONE);
    }
}
