package dev.cutset.coding;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/**
 * Keeps what was compiled, within a share of the heap. Callers that want the same thing wait for one compilation, and
 * nobody else waits for it: no lock is held meanwhile.
 */
final class CompileCache<K, V> {
    private static final long MEBIBYTE = 1 << 20;
    private static final long MAX_BYTES =
            Math.min(512 * MEBIBYTE, Runtime.getRuntime().maxMemory() / 8);

    /** Up to this many parity-check terms, compiling takes milliseconds. */
    private static final long LIGHT_TERMS = 1 << 14;

    /** The heap that compiling takes for each term, at its peak. */
    static final long BYTES_PER_TERM = 64;

    /** Large compilations run side by side only while half the heap holds them all. Small ones never wait. */
    private static final int HEAP_MEBIBYTES =
            (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 2 / MEBIBYTE);

    private static final int SMALL_MEBIBYTES = 32;
    private static final Semaphore HEAP = new Semaphore(HEAP_MEBIBYTES, true);

    private final RecentlyUsed<K, V> finished;
    private final ConcurrentMap<K, CompletableFuture<V>> underway = new ConcurrentHashMap<>();

    CompileCache(ToLongFunction<V> heapBytes) {
        // Capped, so that even the largest program is kept rather than compiled for every stripe.
        finished = new RecentlyUsed<>(MAX_BYTES, value -> Math.min(MAX_BYTES / 2, 1024 + heapBytes.applyAsLong(value)));
    }

    /** @param terms the size of the code's parity checks, as a measure of the work */
    V get(K key, long terms, Supplier<V> compiler) {
        V known = finished.get(key);
        if (known != null) {
            return known;
        }
        CompletableFuture<V> mine = new CompletableFuture<>();
        CompletableFuture<V> theirs = underway.putIfAbsent(key, mine);
        if (theirs == null) {
            Runnable work = () -> compile(key, terms, compiler, mine);
            if (terms > LIGHT_TERMS && Thread.currentThread().isVirtual()) {
                // Virtual threads are never preempted: a long computation would keep a carrier from all the others.
                Thread.ofPlatform().daemon().name("code-compiler").start(work);
            } else {
                work.run();
            }
        }
        try {
            return (theirs == null ? mine : theirs).join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private void compile(K key, long terms, Supplier<V> compiler, CompletableFuture<V> result) {
        try {
            V value = finished.get(key);
            if (value == null) {
                value = withHeapFor(terms, compiler);
                finished.putIfAbsent(key, value);
            }
            result.complete(value);
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        } finally {
            underway.remove(key);
        }
    }

    private static <V> V withHeapFor(long terms, Supplier<V> compiler) {
        long needed = terms * BYTES_PER_TERM / MEBIBYTE;
        if (needed <= SMALL_MEBIBYTES) {
            return compiler.get();
        }
        int mebibytes = (int) Math.min(HEAP_MEBIBYTES, needed);
        HEAP.acquireUninterruptibly(mebibytes);
        try {
            return compiler.get();
        } finally {
            HEAP.release(mebibytes);
        }
    }
}
