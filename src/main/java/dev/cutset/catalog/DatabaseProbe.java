package dev.cutset.catalog;

import java.io.IOException;
import java.sql.SQLException;

/** Asks whether the database is there. It takes no pooled connection, so a busy gateway is not taken for a broken one. */
public interface DatabaseProbe {
    /** Throws what a query would meet. It is called by one thread at a time. */
    void requireReadable() throws SQLException;

    /** Throws if the database is known to have no room for a change. */
    default void requireRoom() throws IOException {}
}
