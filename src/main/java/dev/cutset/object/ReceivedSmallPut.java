package dev.cutset.object;

import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.encryption.StoredForm;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.object.pack.PutGroups.SmallPut;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A small body, held in memory until it joins a group. */
final class ReceivedSmallPut implements ReceivedBody<StoredObject> {
    private final PutGroups groups;
    private final Bucket bucket;
    private final String key;
    private final byte[] bytes;
    private final byte[] md5;
    private final StoredForm form;

    ReceivedSmallPut(PutGroups groups, Bucket bucket, String key, byte[] bytes, StoredForm form) {
        this.groups = groups;
        this.bucket = bucket;
        this.key = key;
        this.bytes = bytes;
        this.form = form;
        this.md5 = Md5.newDigest().digest(bytes);
    }

    @Override
    public byte[] md5() {
        return md5.clone();
    }

    @Override
    public StoredObject commit(Map<String, String> metadata) throws IOException {
        BucketVersioning.of(bucket).checkLockIn(metadata); // or its whole group would be refused
        SmallPut put = new SmallPut(key, form.bytesOf(bytes), form.etagOf(md5), form.storedIn(metadata));
        try {
            return groups.store(bucket, put);
        } catch (StoreException e) {
            if (e.kind() != StoreException.StoreProblem.QUOTA_EXCEEDED) {
                throw e;
            }
            // A group is refused as a whole, and this PUT may fit by itself.
            return groups.flush(bucket, List.of(put)).getFirst();
        }
    }

    @Override
    public void close() {}
}
