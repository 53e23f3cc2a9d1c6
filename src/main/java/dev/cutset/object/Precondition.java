package dev.cutset.object;

import dev.cutset.catalog.entry.StoredObject;
import org.jspecify.annotations.Nullable;

/** A check of what a key holds, made atomically with a change to it. It throws to refuse, and may run twice. */
public interface Precondition {
    Precondition NONE = _ -> {};

    void check(@Nullable StoredObject current);
}
