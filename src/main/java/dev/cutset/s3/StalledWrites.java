package dev.cutset.s3;

import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.io.AbstractEndPoint;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.AbstractLifeCycle;

/**
 * Keeps a client that reads slowly from looking idle. Linux calls a socket writable only once a third of its buffer is
 * free, which at 16 kB/s can take a minute and a half. It accepts bytes as soon as any are free, so a write that has
 * waited for a while is simply tried again, and counts as activity if it gets anywhere.
 */
final class StalledWrites extends AbstractLifeCycle {
    private static final long PERIOD_MILLIS = 250;
    private static final int TRIES_A_TIMEOUT = 4;

    private final Server server;

    StalledWrites(Server server) {
        this.server = server;
    }

    @Override
    protected void doStart() {
        Thread.ofPlatform().daemon().name("stalled-writes").start(this::loop);
    }

    private void loop() {
        try {
            while (isRunning()) {
                TimeUnit.MILLISECONDS.sleep(PERIOD_MILLIS);
                for (Connector connector : server.getConnectors()) {
                    connector.getConnectedEndPoints().forEach(StalledWrites::retry);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void retry(EndPoint endPoint) {
        if (endPoint instanceof AbstractEndPoint socket
                && socket.getWriteFlusher().isPending()
                && socket.getIdleFor() >= socket.getIdleTimeout() / TRIES_A_TIMEOUT) {
            // What follows a completed write may block.
            RequestThreads.start(socket.getWriteFlusher()::completeWrite);
        }
    }
}
