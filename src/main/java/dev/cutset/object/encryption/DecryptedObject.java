package dev.cutset.object.encryption;

import static dev.cutset.catalog.entry.CipherSegments.CONTENT_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.STORED_BYTES;

import com.github.benmanes.caffeine.cache.Interner;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.FilteredStream;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.CipherSegments;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.encryption.CipherMemory.CipherAllowance;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An encrypted object whose key has been unwrapped. It maps ranges of its content to the segments that hold them. */
public final class DecryptedObject implements AutoCloseable {
    /** The readers of an object of many parts share their entries. */
    private static final Interner<Blob> PLACED_PARTS = Interner.newWeakInterner();

    /** Opens a range of the stored bytes that these blobs make up. */
    public interface StoredRanges {
        VerifiedStream open(List<Blob> blobs, long offset, long length);
    }

    private final StoredObject object;
    private final KeyEnvelope envelope;
    private final AesKey objectKey;
    private final CipherMemory memory;
    private @Nullable CipherAllowance allowance;

    DecryptedObject(StoredObject object, KeyEnvelope envelope, AesKey objectKey, CipherMemory memory) {
        this.object = object;
        this.envelope = envelope;
        this.objectKey = objectKey;
        this.memory = memory;
    }

    /** The blobs are the object's own or its pack's; of its parts, at least those that hold the range. */
    public VerifiedStream read(List<Blob> blobs, long offset, long length, StoredRanges stored) {
        Objects.checkFromToIndex(offset, offset + length, object.size());
        if (length == 0) {
            return stored.open(blobs, 0, 0);
        }
        if (allowance == null) {
            allowance = memory.allow(object.size());
        }
        long end = offset + length;
        if (object.parts() == 0) {
            long from = segmentStart(offset);
            return decrypted(
                    stored.open(blobs, from, segmentEnd(end, object.size()) - from),
                    List.of(cipherOf(envelope, envelope.part(), object.size())).iterator(),
                    offset,
                    length);
        }
        List<Blob> parts = blobs.stream()
                .filter(part -> part.offset() < end && part.offset() + part.contentBytes() > offset)
                .toList();
        List<Blob> placed = backToBack(parts);
        long start = offset - parts.getFirst().offset();
        long from = segmentStart(start);
        long to = placed.getLast().offset()
                + segmentEnd(end - parts.getLast().offset(), parts.getLast().contentBytes());
        Iterator<SegmentCipher> ciphers = parts.stream()
                .map(part -> cipherOf(KeyEnvelope.in(part.label().metadata()), part.part(), part.contentBytes()))
                .iterator();
        return decrypted(stored.open(placed, from, to - from), ciphers, start, length);
    }

    private VerifiedStream decrypted(VerifiedStream stored, Iterator<SegmentCipher> ciphers, long start, long length) {
        return new FilteredStream(
                stored, new SegmentDecrypter(ciphers, start, length, object.size(), CipherMemory.SEGMENTS_A_WRITE));
    }

    /** A part's entry says where its content starts. The blob store must know where its stored bytes do. */
    private static List<Blob> backToBack(List<Blob> parts) {
        List<Blob> placed = new ArrayList<>();
        long offset = 0;
        for (Blob part : parts) {
            placed.add(PLACED_PARTS.intern(part.atOffset(offset)));
            offset += part.size();
        }
        return placed;
    }

    private static long segmentStart(long contentOffset) {
        return contentOffset / CONTENT_BYTES * STORED_BYTES;
    }

    private static long segmentEnd(long contentEnd, long contentBytes) {
        return Math.min(
                CipherSegments.storedBytes(contentBytes), Math.ceilDiv(contentEnd, CONTENT_BYTES) * STORED_BYTES);
    }

    /** An object that was made of a stray part has that part's envelope. */
    private SegmentCipher cipherOf(@Nullable KeyEnvelope own, int part, long contentBytes) {
        AesKey key = part == 0
                ? objectKey
                : objectKey
                        .unwrap(own == null ? "" : own.partKey())
                        .orElseThrow(() -> new StoreException(
                                StoreProblem.UNREADABLE, "Part " + part + " was not encrypted for this object."));
        return new SegmentCipher(key, part, contentBytes);
    }

    @Override
    public void close() {
        if (allowance != null) {
            allowance.close();
        }
    }
}
