package dev.cutset.backend.s3;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

/** Runs small requests a few at a time, since a store's latency is long and its bandwidth wide. */
final class ParallelRequests {
    private static final int AT_ONCE = 8;

    interface Request<T> {
        void send(T item) throws IOException;
    }

    private ParallelRequests() {}

    /** Stops at the first failure. It returns only when no request is running, so their buffers are then free. */
    static <T> void runAll(Collection<T> items, Request<T> request) throws IOException {
        Queue<T> waiting = new ConcurrentLinkedQueue<>(items);
        Queue<IOException> failures = new ConcurrentLinkedQueue<>();
        Runnable worker = () -> {
            for (T item = waiting.poll(); item != null && failures.isEmpty(); item = waiting.poll()) {
                try {
                    request.send(item);
                } catch (IOException | RuntimeException e) {
                    failures.add(e instanceof IOException known ? known : new IOException(e));
                }
            }
        };
        List<CompletableFuture<Void>> others = Stream.generate(
                        () -> CompletableFuture.runAsync(worker, Thread::startVirtualThread))
                .limit(Math.clamp(items.size() - 1L, 0, AT_ONCE - 1))
                .toList();
        worker.run();
        others.forEach(CompletableFuture::join);
        IOException first = failures.peek();
        if (first != null) {
            throw first;
        }
    }
}
