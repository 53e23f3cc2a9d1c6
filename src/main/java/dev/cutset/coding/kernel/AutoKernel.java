package dev.cutset.coding.kernel;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * Starts on a kernel that needs no warm-up, and moves to a faster one when there has been enough work to pay for
 * finding it. All kernels give the same bytes, so the move may fall between two passes of a run.
 */
final class AutoKernel implements Kernel {
    private final AtomicLong productsUntilSearch;
    private final Supplier<Kernel> search;
    private final Executor background;
    private volatile Kernel current;

    /**
     * @param productsUntilSearch how many bytes the first kernel multiplies before the search starts; with 0 it is
     *     left to the caller to start it
     * @param search gives the kernel to stay on, ready to run at full speed
     */
    AutoKernel(Kernel first, long productsUntilSearch, Supplier<Kernel> search, Executor background) {
        this.productsUntilSearch = new AtomicLong(productsUntilSearch);
        this.search = search;
        this.background = background;
        current = first;
    }

    void startSearch() {
        background.execute(() -> current = search.get());
    }

    /** The name of the kernel that does the work now. */
    @Override
    public String name() {
        return current.name();
    }

    @Override
    public void multiply(Matrix matrix, Operands operands, int length) {
        current.multiply(matrix, operands, length);
        if (productsUntilSearch.get() > 0) {
            long products = (long) matrix.inputs() * matrix.outputs() * length;
            long before = productsUntilSearch.getAndAdd(-products);
            if (before > 0 && before <= products) {
                startSearch();
            }
        }
    }
}
