package dev.cutset.object;

import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Commits writes of new bytes. These need not wait for the log, since recovery finds them by their footers and orders them
 * by their intents. The exception is a write that replaces one which was committed after its own intent: the footers would
 * then give the wrong order.
 */
@Component
public record PutCommits(Catalog catalog, Buckets buckets, Namespace namespace, LoggedWrites logged) {
    private record CommittedPuts(List<StoredObject> objects, boolean overtook) {}

    /** The blob holds these objects, of different keys: one by itself, or several as this pack. */
    public List<StoredObject> commit(
            PendingBlob blob,
            Bucket bucket,
            @Nullable Pack pack,
            List<StoredObject> objects,
            Precondition precondition) {
        Prefetch rows = new Prefetch().bucket(bucket.name());
        objects.forEach(object -> rows.object(bucket.name(), object.key()));
        long begun = blob.intentSequence();
        CommittedPuts committed = blob.commit(rows, transaction -> {
            buckets.requireStill(bucket);
            if (pack != null) {
                transaction.put(pack);
            }
            List<StoredObject> stored = new ArrayList<>();
            boolean overtook = false;
            for (StoredObject object : objects) {
                Optional<StoredObject> old = catalog.objects().find(bucket.name(), object.key());
                overtook |= old.isPresent() && old.get().sequence() > begun;
                stored.add(namespace.put(transaction, object, precondition));
            }
            return new CommittedPuts(stored, overtook);
        });
        if (committed.overtook()) {
            logged.await(committed.objects().getFirst().sequence());
        }
        return committed.objects();
    }
}
