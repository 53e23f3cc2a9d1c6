package dev.cutset.catalog.commit;

import dev.cutset.catalog.h2.Journal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What makes a commit last: the journal for H2, and the database itself, with no journal, for PostgreSQL. */
public record CommitDurability(@Nullable Journal journal) implements AutoCloseable {
    @Override
    public void close() throws IOException {
        if (journal != null) {
            journal.close();
        }
    }
}
