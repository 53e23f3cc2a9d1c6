package dev.cutset.catalog.h2;

import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** H2 has shut itself down, and has not been rebuilt yet. The cause is what ended it, or the last attempt to rebuild it. */
public final class H2DownException extends SQLException {
    H2DownException(@Nullable Throwable cause) {
        super("H2 has shut itself down, and is being rebuilt from the journal.", cause);
    }
}
