package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.chore.Chore;
import java.util.Iterator;
import org.springframework.stereotype.Component;

/** Releases the parts of deleted objects and aborted uploads, a page at a time, so that a delete of any size is one row. */
@Component
record EndedBlobs(Catalog catalog, Namespace namespace) implements Chore {
    private static final int BLOBS_PER_WRITE = 200;

    @Override
    public boolean step() {
        if (catalog.endings().first(1).isEmpty()) {
            return false;
        }
        catalog.update(transaction -> {
            int room = BLOBS_PER_WRITE;
            for (Iterator<Ending> endings =
                            catalog.endings().first(BLOBS_PER_WRITE).iterator();
                    room > 0 && endings.hasNext(); ) {
                room -= namespace.releaseSome(transaction, endings.next(), room);
            }
        });
        return true;
    }
}
