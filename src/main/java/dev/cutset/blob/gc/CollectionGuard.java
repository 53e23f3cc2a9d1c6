package dev.cutset.blob.gc;

/** A further say in when superseded shards may be deleted. */
public interface CollectionGuard {
    /** Garbage that was recorded after this sequence number must wait. */
    long collectableThrough();
}
