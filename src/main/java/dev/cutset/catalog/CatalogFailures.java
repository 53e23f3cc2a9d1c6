package dev.cutset.catalog;

import dev.cutset.catalog.h2.H2DownException;
import dev.cutset.catalog.h2.H2Pool;
import dev.cutset.catalog.postgres.PostgresServer;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Comparator;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.NestedExceptionUtils;

/** Tells from an exception, however it has been wrapped, what is wrong with the catalog. */
public final class CatalogFailures {
    private static final int MAX_CAUSES = 30;
    private static final int MAX_DETAIL_LENGTH = 300;

    /** The kernel's words, at the end of a message: elsewhere they may be a key that an error quotes. */
    private static final Pattern NO_SPACE = Pattern.compile("(No space left on device|Disk quota exceeded)\\)?$");

    private CatalogFailures() {}

    public static RefusalCause causeOf(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .map(CatalogFailures::recognize)
                // Of several, the one that is listed first explains the others.
                .min(Comparator.naturalOrder())
                .orElseThrow();
    }

    /** The words of the innermost exception, which are for the operator only. */
    public static String detailOf(Throwable failure) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
        String line = Objects.requireNonNullElse(root.getMessage(), root.toString())
                .lines()
                .findFirst()
                .orElse("");
        return line.substring(0, Math.min(line.length(), MAX_DETAIL_LENGTH)).replaceFirst("\\.?$", ".");
    }

    private static RefusalCause recognize(Throwable failure) {
        return switch (failure) {
            case LateLogException _ -> RefusalCause.LOG_LATE;
            case IOException io
            when NO_SPACE.matcher(String.valueOf(io.getMessage())).find() -> RefusalCause.CATALOG_DISK_FULL;
            case H2DownException _ -> RefusalCause.CATALOG_SHUT_DOWN;
            case SQLException sql -> recognizeState(sql);
            case TimeoutException _ -> RefusalCause.CATALOG_STUCK;
            default -> RefusalCause.CATALOG_FAILING;
        };
    }

    private static RefusalCause recognizeState(SQLException failure) {
        if (H2Pool.saysClosed(failure)) {
            return RefusalCause.CATALOG_SHUT_DOWN;
        }
        if (PostgresServer.saysNoPrimary(failure)) {
            return RefusalCause.CATALOG_READ_ONLY;
        }
        String state = Objects.requireNonNullElse(failure.getSQLState(), "");
        return switch (state) {
            case "53100" -> RefusalCause.CATALOG_DISK_FULL;
            case "55P03" -> RefusalCause.CATALOG_STUCK;
            // A lost connection, a server that stops or starts, or a pool that had no connection in time.
            default ->
                state.startsWith("08") || state.startsWith("57P") || failure instanceof SQLTransientConnectionException
                        ? RefusalCause.CATALOG_UNREACHABLE
                        : RefusalCause.CATALOG_FAILING;
        };
    }
}
