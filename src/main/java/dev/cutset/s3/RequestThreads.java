package dev.cutset.s3;

import java.lang.management.ManagementFactory;
import java.util.concurrent.ThreadFactory;
import jdk.management.VirtualThreadSchedulerMXBean;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/**
 * S3 requests run on virtual threads, so one that waits holds no platform thread. Nothing interrupts them, not even a
 * stop: H2 would close its file.
 */
final class RequestThreads {
    private static final ThreadFactory FACTORY = Thread.ofVirtual().name("s3").factory();

    /**
     * A virtual thread keeps its carrier while it hashes or codes a stripe, and while H2 or the spool waits for a disk.
     * With Java's one carrier for each processor, a few large requests would keep every small one waiting.
     */
    private static final int MIN_CARRIERS = 16;

    private RequestThreads() {}

    /** The server's own threads then only accept and select. */
    static void useIn(Server server) {
        if (server.getThreadPool() instanceof QueuedThreadPool threads) {
            threads.setVirtualThreadsExecutor(RequestThreads::start);
            // A reserved thread would itself run the request that it has selected.
            threads.setReservedThreads(0);
        }
        if (System.getProperty("jdk.virtualThreadScheduler.parallelism") == null) {
            ManagementFactory.getPlatformMXBean(VirtualThreadSchedulerMXBean.class)
                    .setParallelism(
                            Math.max(MIN_CARRIERS, 2 * Runtime.getRuntime().availableProcessors()));
        }
    }

    static void start(Runnable request) {
        FACTORY.newThread(request).start();
    }
}
