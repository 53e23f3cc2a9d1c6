package dev.cutset.blob.gc;

/** Lets a higher layer hold the deletion of shards back. The log on the backends does, until it has the record. */
public interface CollectionGuard {
    /** Garbage that was recorded after this sequence number must wait. */
    long collectableThrough();
}
