package dev.cutset.catalog;

import java.util.function.Function;

/**
 * Catalog writes that outlast the loss of the catalog. A footer can bring back a write of new bytes, and nothing else. So
 * every other change is made through here, and is not acknowledged before the log on the backends has it.
 *
 * <p>All who wait share one shipment. Where no backend can hold the log, each method returns without it, and the status
 * says so. Where the log is merely late, it throws a {@link CatalogException}, although the change is in the catalog.
 */
public interface LoggedWrites {
    /** Like {@link Catalog#write}. It waits even if the work changes nothing, since it may repeat one that did. */
    <T> T write(Prefetch rows, Function<Transaction, T> work);

    default <T> T write(Function<Transaction, T> work) {
        return write(new Prefetch(), work);
    }

    /** Waits for a batch that has been committed. */
    void await(long sequence);

    /** Waits for all that has been committed so far. */
    void awaitAll();

    /** Like {@link #awaitAll}, but also throws where no backend takes the log. For a change that stored data will depend on. */
    void requireAll();
}
