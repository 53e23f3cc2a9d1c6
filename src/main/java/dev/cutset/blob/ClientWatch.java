package dev.cutset.blob;

import dev.cutset.chore.Background;
import java.io.IOException;
import java.time.Clock;

/**
 * Times one transfer's waits for its client. The transfer's state is its own thread's, except during {@link #await}:
 * then, and only then, {@link SlowClients} may park it.
 */
public final class ClientWatch implements AutoCloseable {
    public interface Parkable {
        /**
         * Gives the transfer's buffers back.
         *
         * @return false if they are still at work
         * @throws IOException if the spool fails, which must leave the transfer as it was
         */
        boolean park() throws IOException;
    }

    /** A read from the client or a write to it, which touches nothing that parking takes away. */
    public interface ClientCall {
        int run() throws IOException;
    }

    private final SlowClients clients;
    private final Clock clock;
    private final Parkable transfer;

    /** Not so for an import, whose "client" is the store that it reads. */
    final boolean servesRequest = !Background.isCurrentThread();

    private volatile boolean parked;
    private boolean spoolFailed;
    private boolean waiting;
    private long waitingSinceMillis;
    private long waitedMillis;

    ClientWatch(SlowClients clients, Clock clock, Parkable transfer) {
        this.clients = clients;
        this.clock = clock;
        this.transfer = transfer;
    }

    public int await(ClientCall call) throws IOException {
        synchronized (this) {
            waiting = true;
            waitingSinceMillis = clock.millis();
        }
        try {
            return call.run();
        } finally {
            synchronized (this) {
                waitedMillis = waitedSoFar();
                waiting = false;
            }
        }
    }

    /** Starts timing the next stripe, and says whether the client was slow over the last. */
    public synchronized boolean nextStripe() {
        boolean slow = waitedMillis >= clients.patienceMillis();
        waitedMillis = 0;
        spoolFailed = false;
        return slow;
    }

    /** For the transfer's own thread, when it need not wait to find out that its client is slow. */
    public synchronized void park() {
        if (!parked && !spoolFailed) {
            try {
                parked = transfer.park();
            } catch (IOException e) {
                noteSpoolFailure(e);
            }
        }
    }

    /** The transfer has buffers again. */
    public void resumed() {
        parked = false;
    }

    /** The transfer is not parked again before its next stripe. */
    public synchronized void noteSpoolFailure(IOException failure) {
        spoolFailed = true;
        clients.noteSpoolFailure(failure);
    }

    boolean isParked() {
        return parked;
    }

    synchronized void parkIfSlow() {
        if (waiting && !parked && waitedSoFar() >= clients.patienceMillis()) {
            park();
        }
    }

    private long waitedSoFar() {
        return waitedMillis + Math.max(0, clock.millis() - waitingSinceMillis);
    }

    @Override
    public void close() {
        clients.forget(this);
    }
}
