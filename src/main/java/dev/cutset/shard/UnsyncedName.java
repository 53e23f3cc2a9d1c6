package dev.cutset.shard;

import java.io.IOException;

/** The name of a whole shard, which a power loss could still take. */
public interface UnsyncedName {
    /** Makes it durable, by one sync for all the names that wait in its folder. It blocks. */
    void sync() throws IOException;
}
