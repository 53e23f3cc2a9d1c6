package dev.cutset.blob;

import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.read.ExtentStream;
import dev.cutset.blob.read.ExtentStream.CheckedRun;
import dev.cutset.blob.read.RangeStream;
import dev.cutset.blob.read.ReadContext;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.write.BlobWriter;
import dev.cutset.blob.write.CodeRole;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.StandInCodes;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Takes bytes and gives them back. It knows no names: whoever stores a blob supplies its label, and records in the same
 * catalog write what the blob is for.
 */
@Component
public final class BlobStore {
    private final BlobWriter writer;
    private final StoredFormat format;
    private final ReadPins pins;
    private final ReadContext reading;

    BlobStore(BlobWriter writer, StoredFormat format, ReadPins pins, DamageReports damage, ZoneLinks links) {
        this.writer = writer;
        this.format = format;
        this.pins = pins;
        this.reading = new ReadContext(
                writer.catalog(),
                writer.cluster(),
                links,
                damage,
                writer.buffers(),
                writer.clients(),
                writer.kernel(),
                writer.io().slowRead(),
                null);
    }

    /**
     * Codes a body and sends it to the backends. It finds backends and buffers before it reads the first byte. An
     * exception from the body passes through, and leaves nothing behind. While a zone is away, the blob may get a
     * {@link StandInCodes stand-in} for the code.
     */
    public PendingBlob receive(CodeSpec code, long size, InputStream body) throws IOException {
        return receive(code, size, body, null);
    }

    /** Like {@link #receive}, and sooner, for a body that is in memory. */
    public PendingBlob receiveFromMemory(CodeSpec code, long size, InputStream body, UUID owner) throws IOException {
        return receive(code, size, body, owner);
    }

    private PendingBlob receive(CodeSpec code, long size, InputStream body, @Nullable UUID owner) throws IOException {
        ClusterView view = writer.cluster().view();
        Optional<CodeSpec> standIn = standInFor(code, view);
        return standIn.isPresent()
                ? writer.receive(view, geometryOf(standIn.get(), size), CodeRole.STAND_IN, body, owner)
                : receiveIn(code, size, body, owner);
    }

    /** The code that writes get in place of this one, if any. Release 1 would never rewrite their blobs. */
    public Optional<CodeSpec> standInFor(CodeSpec code, ClusterView view) {
        return format.isCurrent() ? new StandInCodes(view).of(code) : Optional.empty();
    }

    /** For a rewrite, which can wait until the zone is back. */
    public PendingBlob receiveWithoutStandIn(CodeSpec code, long size, InputStream body) throws IOException {
        return receiveIn(code, size, body, null);
    }

    private PendingBlob receiveIn(CodeSpec code, long size, InputStream body, @Nullable UUID owner) throws IOException {
        Geometry geometry = geometryOf(code, size);
        CodeRole role = geometry.code().spec().equals(code) ? CodeRole.AS_ASKED : CodeRole.FOR_SMALL_BLOB;
        return writer.receive(writer.cluster().view(), geometry, role, body, owner);
    }

    private static Geometry geometryOf(CodeSpec code, long size) {
        if (size > Geometry.MAX_BLOB_BYTES) {
            throw new StoreException(
                    StoreProblem.TOO_LARGE, "One upload holds at most 5 GiB. Upload larger objects in parts.");
        }
        return Geometry.of(code, size);
    }

    /** Like {@link #receive}, in exactly this geometry and onto the backends that take writes in this view. */
    public PendingBlob receiveExactly(Geometry geometry, ClusterView view, InputStream body) throws IOException {
        return writer.receive(view, geometry, CodeRole.AS_ASKED, body, null);
    }

    /** Take a pin before looking blobs up, and hold it until they have been read. */
    public Pin pin() {
        return pins.pin();
    }

    /** A range of the bytes that these blobs, in order, make up. Read it as a {@link StoredBody}, or reserve it first. */
    public RangeStream read(List<Blob> blobs, long offset, long length) {
        return new RangeStream(reading, blobs, offset, offset + length);
    }

    /** A range of an extent of a blob, by the short path. */
    public ExtentStream read(Blob blob, CheckedRun extent, long from, long length) {
        return new ExtentStream(reading, blob, extent, from, length);
    }

    /** A range of a blob that the catalog may not have, from disks that the cluster may not have probed. */
    public RangeStream readFrom(Map<Integer, MountedDisk> disks, Blob blob, long offset, long length) {
        return new RangeStream(reading.on(disks), List.of(blob), offset, offset + length);
    }
}
