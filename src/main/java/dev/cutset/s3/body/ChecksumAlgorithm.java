package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.NOT_IMPLEMENTED;

import dev.cutset.s3.wire.S3Exception;
import dev.cutset.shard.DigestSource;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** S3's additional checksums. The constants carry Amazon's names. */
public enum ChecksumAlgorithm {
    CRC32(4, 0xEDB88320L),
    CRC32C(4, 0x82F63B78L),
    CRC64NVME(8, Crc64Nvme.REFLECTED_POLYNOMIAL),
    MD5(16, 0),
    SHA1(20, 0),
    SHA256(32, 0),
    SHA512(64, 0);

    private static final String HEADER_PREFIX = "x-amz-checksum-";

    private final int lengthBytes;
    private final long reflectedPolynomial;

    @SuppressWarnings("ImmutableEnumChecker") // its digest is only ever copied
    private final @Nullable DigestSource hashes;

    private final String header = HEADER_PREFIX + name().toLowerCase(Locale.ROOT);

    ChecksumAlgorithm(int lengthBytes, long reflectedPolynomial) {
        this.lengthBytes = lengthBytes;
        this.reflectedPolynomial = reflectedPolynomial;
        this.hashes = isCrc() ? null : new DigestSource(name());
    }

    public static ChecksumAlgorithm named(String name) {
        return Arrays.stream(values())
                .filter(algorithm -> algorithm.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> unknown(name));
    }

    static ChecksumAlgorithm ofHeader(String header) {
        return named(header.toLowerCase(Locale.ROOT).replace(HEADER_PREFIX, ""));
    }

    public String header() {
        return header;
    }

    public String xmlElement() {
        return "Checksum" + name();
    }

    /** The CRC of a whole follows from the CRCs of its parts. No hash allows that. */
    public boolean isCrc() {
        return reflectedPolynomial != 0;
    }

    public MessageDigest newDigest() {
        return switch (this) {
            case CRC32 -> new CrcDigest(new java.util.zip.CRC32());
            case CRC32C -> new CrcDigest(new java.util.zip.CRC32C());
            case CRC64NVME -> new CrcDigest(new Crc64Nvme());
            case MD5, SHA1, SHA256, SHA512 -> Objects.requireNonNull(hashes).newDigest();
        };
    }

    int lengthBytes() {
        return lengthBytes;
    }

    /** The CRC of two runs of bytes, one after the other: first · x^(8·secondBytes) + second. */
    long concatenate(long first, long second, long secondBytes) {
        long shifted = first;
        long square = one() >>> 8;
        for (long left = secondBytes; left != 0; left >>>= 1) {
            if ((left & 1) != 0) {
                shifted = multiply(shifted, square);
            }
            square = multiply(square, square);
        }
        return shifted ^ second;
    }

    byte[] toBytes(long crc) {
        byte[] word = ByteBuffer.allocate(Long.BYTES).putLong(crc).array();
        return Arrays.copyOfRange(word, Long.BYTES - lengthBytes, Long.BYTES);
    }

    /** Polynomials are reflected: the highest bit is the constant term. */
    private long one() {
        return 1L << (8 * lengthBytes - 1);
    }

    private long multiply(long a, long b) {
        long product = 0;
        long multiple = b;
        for (long term = one(); term != 0; term >>>= 1) {
            if ((a & term) != 0) {
                product ^= multiple;
            }
            multiple = (multiple >>> 1) ^ (-(multiple & 1) & reflectedPolynomial);
        }
        return product;
    }

    private static S3Exception unknown(String name) {
        return (name.toUpperCase(Locale.ROOT).startsWith("XXHASH") ? NOT_IMPLEMENTED : INVALID_REQUEST)
                .because("The checksum " + name + " is not one of " + Arrays.toString(values()) + ".");
    }

    /** Lets a CRC stand wherever a hash can. */
    private final class CrcDigest extends MessageDigest {
        private final java.util.zip.Checksum crc;

        CrcDigest(java.util.zip.Checksum crc) {
            super(name());
            this.crc = crc;
        }

        @Override
        protected void engineUpdate(byte input) {
            crc.update(input);
        }

        @Override
        protected void engineUpdate(byte[] input, int offset, int length) {
            crc.update(input, offset, length);
        }

        @Override
        protected byte[] engineDigest() {
            byte[] value = toBytes(crc.getValue());
            crc.reset();
            return value;
        }

        @Override
        protected void engineReset() {
            crc.reset();
        }
    }
}
