package dev.cutset.maintenance.transfer;

import dev.cutset.blob.Md5;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.maintenance.transfer.S3Vocabulary.RunningChecksum;
import dev.cutset.maintenance.transfer.SourceObject.CheckedCopy;
import dev.cutset.maintenance.transfer.SourceStore.SourceAnswer;
import dev.cutset.maintenance.transfer.VersionReads.PartSpan;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Fills an upload with one object of the source: with the same parts if the source tells them, or else cut anew. */
record PartsCopy(
        ImportWorkers workers, VersionReads reads, Uploads uploads, SourceVersion version, SourceObject object) {
    private static final int PARTS_AT_ONCE = 4;
    private static final int MAX_PARTS = 10_000;
    private static final long PIECE_BYTES = 256 << 20;

    private record CopiedPart(Blob blob, String md5Hex) {}

    private interface PartOpener {
        SourceAnswer open(int number) throws IOException;
    }

    CheckedCopy into(Upload upload) throws IOException {
        int count = SourceObject.partsIn(object.etag());
        if (count == 0 || count > MAX_PARTS) {
            return inPieces(upload);
        }
        List<PartSpan> spans = reads.spansOf(version, count, object.size());
        if (spans.stream().anyMatch(span -> span.length() > KeysCopy.MAX_BLOB_BYTES)) {
            return inPieces(upload);
        }
        if (!spans.isEmpty()) {
            return partByPart(upload, count, number -> reads.getRange(version, object.etag(), spans.get(number - 1)));
        }
        return reads.servesParts(version, count)
                ? partByPart(upload, count, number -> reads.getPart(version, object.etag(), number))
                : inPieces(upload);
    }

    private CheckedCopy partByPart(Upload upload, int count, PartOpener opener) throws IOException {
        List<CopiedPart> parts = copyParts(upload, count, opener);
        List<Blob> blobs = parts.stream().map(CopiedPart::blob).toList();
        if (blobs.stream().mapToLong(Blob::contentBytes).sum() != object.size()) {
            throw new IOException("the parts that it sends do not add up to the object");
        }
        String etag = Uploads.etagOf(parts.stream().map(CopiedPart::md5Hex).toList());
        boolean madeUp = count == 1 && !etag.equals(object.etag()) && readsTheSameAgain(parts.getFirst(), opener);
        return object.check(madeUp ? "" : etag, reads.vocabulary().checksumOver(blobs, object.checksum()));
    }

    /** Without its strict mode, MinIO gives a plain PUT a random ETag that ends in -1. A second read is then the only check. */
    private boolean readsTheSameAgain(CopiedPart only, PartOpener opener) throws IOException {
        MessageDigest md5 = Md5.newDigest();
        try (SourceAnswer answer = opener.open(1)) {
            new DigestInputStream(reads.metered(answer.content(), object.size(), null), md5)
                    .transferTo(OutputStream.nullOutputStream());
        }
        return HexFormat.of().formatHex(md5.digest()).equals(only.md5Hex);
    }

    private List<CopiedPart> copyParts(Upload upload, int count, PartOpener opener) {
        AtomicReferenceArray<CopiedPart> parts = new AtomicReferenceArray<>(count);
        AtomicInteger taken = new AtomicInteger();
        Supplier<Boolean> lane = () -> {
            try {
                for (int index = taken.getAndIncrement(); index < count; index = taken.getAndIncrement()) {
                    int number = index + 1;
                    parts.set(index, workers.transfer(reads.bucket(), () -> copyPart(upload, number, opener)));
                }
                return true;
            } finally {
                taken.set(count); // A failure ends the other lanes too.
            }
        };
        List<CompletableFuture<?>> lanes = new ArrayList<>();
        for (int i = 0; i < Math.min(count, PARTS_AT_ONCE); i++) {
            lanes.add(workers.start(lane));
        }
        try {
            CompletableFuture.allOf(lanes.toArray(CompletableFuture<?>[]::new)).join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
        return IntStream.range(0, count).mapToObj(parts::get).toList();
    }

    private CopiedPart copyPart(Upload upload, int number, PartOpener opener) throws IOException {
        try (SourceAnswer answer = opener.open(number)) {
            return store(upload, number, SourceAnswer.lengthIn(answer.headers()), answer.content());
        }
    }

    private CopiedPart store(Upload upload, int number, long size, InputStream body) throws IOException {
        RunningChecksum checksum = reads.vocabulary().checksumLike(object.checksum());
        try (ReceivedBody<Blob> part = uploads.receivePart(upload, number, size, reads.metered(body, size, checksum))) {
            return new CopiedPart(
                    part.commit(checksum == null ? Map.of() : checksum.finish()),
                    HexFormat.of().formatHex(part.md5()));
        }
    }

    /** For an object that is too large for one blob, or whose parts are not known. Digests over those parts cannot be checked. */
    private CheckedCopy inPieces(Upload upload) {
        long pieceBytes = Math.max(PIECE_BYTES, Math.ceilDiv(object.size(), MAX_PARTS));
        boolean overParts = object.checksum().values().stream().anyMatch(value -> value.contains("-"));
        return workers.transfer(reads.bucket(), () -> {
            MessageDigest md5 = Md5.newDigest();
            RunningChecksum whole = overParts ? null : reads.vocabulary().checksumLike(object.checksum());
            try (SourceAnswer answer = reads.get(version)) {
                if (!object.etag().equals(SourceListing.bare(answer.headers().getOrDefault("etag", "")))) {
                    throw new NotCarriedException("It was overwritten at the source while it was copied.");
                }
                InputStream body = new DigestInputStream(answer.content(), md5);
                body = whole == null ? body : new DigestInputStream(body, whole.digest());
                for (long at = 0; at == 0 || at < object.size(); at += pieceBytes) {
                    store(upload, (int) (at / pieceBytes) + 1, Math.min(pieceBytes, object.size() - at), body);
                }
            }
            CheckedCopy checked = object.check(
                    SourceObject.partsIn(object.etag()) > 0
                            ? ""
                            : HexFormat.of().formatHex(md5.digest()),
                    whole == null ? Map.of() : whole.finish());
            if (SourceObject.partsIn(object.etag()) > 0) {
                reads.problem(
                        version,
                        "It has its bytes and its ETag, but other parts: the source's are unknown or over 5 GiB.");
            }
            return checked;
        });
    }
}
