package dev.cutset.object.encryption;

import static dev.cutset.catalog.entry.CipherSegments.CONTENT_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.STORED_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.TAG_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.object.encryption.CipherMemory.CipherAllowance;
import dev.cutset.shard.Geometry;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestKeys;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SegmentCipherTest {
    private static final AesKey KEY = new AesKey(TestKeys.bytes("object"));
    private static final Map<String, String> ENCRYPTED = Map.of(CipherSegments.ENVELOPE, "");

    private final SplittableRandom random = new SplittableRandom(1);

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 16, CONTENT_BYTES - 1, CONTENT_BYTES, CONTENT_BYTES + 1, 5 * CONTENT_BYTES + 7})
    void contentComesBackInWhateverPiecesItArrives(int size) throws IOException {
        byte[] content = Samples.bytes(size, size);
        byte[] stored = encrypt(content, 3);

        assertThat((long) stored.length).isEqualTo(CipherSegments.storedBytes(size));
        assertThat(CipherSegments.contentBytes(ENCRYPTED, stored.length)).isEqualTo(size);
        assertThat(Arrays.mismatch(decrypt(stored, 3), content)).isEqualTo(-1);
    }

    /** Computed with OpenSSL, through Python's cryptography. It pins the stored format. */
    @Test
    void theBytesAreThoseOfAnotherImplementation() throws IOException {
        byte[] key = new byte[32];
        Arrays.fill(key, (byte) 7);
        byte[] stored = new EncryptingStream(
                        new ByteArrayInputStream(new byte[CONTENT_BYTES + 3]),
                        CONTENT_BYTES + 3,
                        () -> new SegmentCipher(new AesKey(key), 2, CONTENT_BYTES + 3))
                .readAllBytes();

        assertThat(HexFormat.of().formatHex(stored, CONTENT_BYTES, stored.length))
                .isEqualTo("c770845df8489b8db26bd4e89aad138164fe1077ec8034e862475f73e00648de531e19");
        assertThat(new AesKey(key).wrap(new AesKey(new byte[32])))
                .isEqualTo("LNJpae7Y+7BNuUfuyrrMkARImscvO5MRKpyh0rBtVeHvhac8bEgU/g==");
    }

    @Test
    void aChangedReorderedOrShortenedBlobIsRefused() throws IOException {
        byte[] stored = encrypt(Samples.bytes(1, 3 * CONTENT_BYTES), 1);
        byte[] flipped = stored.clone();
        flipped[STORED_BYTES + 5] ^= 1;
        byte[] swapped = stored.clone();
        System.arraycopy(stored, 0, swapped, STORED_BYTES, STORED_BYTES);
        System.arraycopy(stored, STORED_BYTES, swapped, 0, STORED_BYTES);

        assertThatThrownBy(() -> decrypt(flipped, 1)).hasMessageContaining("segment 1 of part 1");
        assertThatThrownBy(() -> decrypt(swapped, 1)).hasMessageContaining("segment 0");
        assertThatThrownBy(() -> decrypt(Arrays.copyOf(stored, 2 * STORED_BYTES), 1))
                .hasMessageContaining("segment 1");
        assertThatThrownBy(() -> decrypt(Arrays.copyOf(stored, stored.length - TAG_BYTES), 1))
                .hasMessageContaining("segment 2");
        assertThatThrownBy(() -> decrypt(stored, 2)).hasMessageContaining("segment 0 of part 2");
    }

    @ParameterizedTest
    @ValueSource(ints = {99, 101})
    void aBodyOfAnotherSizeThanDeclaredIsRefused(int actual) {
        var stream = new EncryptingStream(
                new ByteArrayInputStream(new byte[actual]), 100, () -> new SegmentCipher(KEY, 0, 100));

        assertThatThrownBy(stream::readAllBytes)
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("100 bytes");
    }

    @Test
    void oneKeyNeverEncryptsASecondBody() throws IOException {
        var form = new EncryptedForm(
                KEY, KEY, new KeyEnvelope(EncryptionScheme.SSE_C, null, "", 0, ""), new CipherMemory(0));
        form.bytesOf(new byte[1]);

        assertThatThrownBy(() -> form.bytesOf(new byte[1])).hasMessageContaining("nonces");
    }

    @Test
    void theLargestPutStillFitsABlob() {
        assertThat(CipherSegments.storedBytes(5L << 30)).isLessThanOrEqualTo(Geometry.MAX_BLOB_BYTES);
    }

    @Test
    void transfersAreBoundedAndSmallOnesPass() {
        CipherMemory memory = new CipherMemory(0);
        CipherAllowance first = memory.allow(Samples.MIB);

        assertThatThrownBy(() -> memory.allow(Samples.MIB)).hasMessageContaining("room for 1 encrypted");
        memory.allow(CONTENT_BYTES).close();
        first.close();
        first.close();
        try (CipherAllowance _ = memory.allow(Samples.MIB)) {
            assertThatThrownBy(() -> memory.allow(Samples.MIB)).isInstanceOf(StoreException.class);
        }
    }

    @Test
    void aBadMasterKeyStopsTheStartWithoutBeingShown() {
        String tooShort = Base64.getEncoder().encodeToString(Samples.bytes(1, 31));
        String good = TestKeys.base64("a");
        for (EncryptionSettings settings : List.of(
                new EncryptionSettings(Map.of("a", tooShort), ""),
                new EncryptionSettings(Map.of("a", tooShort + "!"), ""),
                new EncryptionSettings(Map.of("a", good), good))) {
            assertThatThrownBy(() -> new MasterKeys(settings))
                    .isInstanceOf(StartRefusedException.class)
                    .hasMessageContaining("cutset.encryption.")
                    .hasMessageNotContainingAny(tooShort, good)
                    .hasNoCause();
            assertThat(settings.toString()).doesNotContain(tooShort, good);
        }
    }

    private static byte[] encrypt(byte[] content, int part) throws IOException {
        return new EncryptingStream(
                        new ByteArrayInputStream(content),
                        content.length,
                        () -> new SegmentCipher(KEY, part, content.length))
                .readAllBytes();
    }

    private byte[] decrypt(byte[] stored, int part) {
        long size = CipherSegments.contentBytes(ENCRYPTED, stored.length);
        var decrypter =
                new SegmentDecrypter(List.of(new SegmentCipher(KEY, part, size)).iterator(), 0, size, size, 2);
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        for (int at = 0; at < stored.length; ) {
            ByteBuffer piece =
                    ByteBuffer.wrap(stored, at, random.nextInt(Math.min(stored.length - at, 3 * STORED_BYTES)) + 1);
            ByteBuffer given = decrypter.take(piece);
            content.write(given.array(), given.arrayOffset() + given.position(), given.remaining());
            at = piece.position();
        }
        return content.toByteArray();
    }
}
