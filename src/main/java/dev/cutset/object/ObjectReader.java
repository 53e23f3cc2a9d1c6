package dev.cutset.object;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.read.RangeStream;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import java.io.IOException;
import java.util.List;

/** An object as it was when it was opened. Until this is closed, an overwrite, delete or repair changes nothing here. */
public final class ObjectReader implements AutoCloseable {
    private final BlobStore store;
    private final StoredObject object;
    private final List<Blob> blobs;
    private final ReadPins.Pin pin;

    ObjectReader(BlobStore store, StoredObject object, List<Blob> blobs, ReadPins.Pin pin) {
        this.store = store;
        this.object = object;
        this.blobs = blobs;
        this.pin = pin;
    }

    public StoredObject object() {
        return object;
    }

    /** By part number: all of them, or those that hold the range which the object was opened for. */
    public List<Blob> blobs() {
        return blobs;
    }

    /** Reserves buffers for a range. Close the stream before this reader. */
    public RangeStream read(long offset, long length) throws IOException {
        return unreserved(offset, length).reserve();
    }

    /** For a {@link StoredBody}, whose write reserves the buffers. */
    public RangeStream unreserved(long offset, long length) {
        return store.read(blobs, offset, length);
    }

    @Override
    public void close() {
        pin.close();
    }
}
