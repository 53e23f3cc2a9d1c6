package dev.cutset.object;

import dev.cutset.blob.write.PendingBlob;

/** A body that has become a blob of its own. */
abstract class ReceivedBlob<T> implements ReceivedBody<T> {
    private final PendingBlob pending;

    ReceivedBlob(PendingBlob pending) {
        this.pending = pending;
    }

    @Override
    public byte[] md5() {
        return pending.md5();
    }

    @Override
    public void close() {
        pending.close();
    }
}
