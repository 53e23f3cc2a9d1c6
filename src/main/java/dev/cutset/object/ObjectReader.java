package dev.cutset.object;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.read.ExtentStream.CheckedRun;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.object.encryption.DecryptedObject;
import dev.cutset.object.pack.PackSizes;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An object as it was when it was opened. Until this is closed, an overwrite, delete or repair changes nothing here. */
public final class ObjectReader implements AutoCloseable {
    private final BlobStore store;
    private final StoredObject object;
    private final List<Blob> blobs;
    private final ReadPins.Pin pin;
    private final Supplier<@Nullable DecryptedObject> decrypt;
    private @Nullable DecryptedObject decrypted;

    /** @param decrypt gives null for an object in clear. Only a read calls it, so the layout can be seen without a key */
    ObjectReader(
            BlobStore store,
            StoredObject object,
            List<Blob> blobs,
            ReadPins.Pin pin,
            Supplier<@Nullable DecryptedObject> decrypt) {
        this.store = store;
        this.object = object;
        this.blobs = blobs;
        this.pin = pin;
        this.decrypt = decrypt;
    }

    public StoredObject object() {
        return object;
    }

    /** By part number: all of them, or those that hold the range which the object was opened for. For a packed object, its pack. */
    public List<Blob> blobs() {
        return blobs;
    }

    /** Where a packed object lies in its pack's blob. */
    public static CheckedRun runOf(StoredObject packed) {
        Extent extent = Objects.requireNonNull(packed.extent());
        return new CheckedRun(extent.offset(), (int) packed.storedBytes(), extent.crc());
    }

    /** Reserves buffers for a range. Close the stream before this reader. */
    public VerifiedStream read(long offset, long length) throws IOException {
        return unreserved(offset, length).reserve();
    }

    /** For a {@link StoredBody}, whose write reserves the buffers. */
    public VerifiedStream unreserved(long offset, long length) {
        if (decrypted == null) {
            decrypted = decrypt.get();
        }
        return decrypted == null ? stored(blobs, offset, length) : decrypted.read(blobs, offset, length, this::stored);
    }

    private VerifiedStream stored(List<Blob> holding, long offset, long length) {
        Extent extent = object.extent();
        if (extent == null) {
            return store.read(holding, offset, length);
        }
        Objects.checkFromIndexSize(offset, length, object.storedBytes());
        // The short path reads all of an object, which is not worth it for a small piece of a large one.
        return object.size() <= PackSizes.MAX_GROUPED_BYTES || 4 * length >= object.size()
                ? store.read(holding.getFirst(), runOf(object), offset, length)
                : store.read(holding, extent.offset() + offset, length);
    }

    @Override
    public void close() {
        pin.close();
        if (decrypted != null) {
            decrypted.close();
        }
    }
}
