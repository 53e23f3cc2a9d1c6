package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Something open on a backend. The first call opens it on the backend's thread, and a close may come at any time. */
public final class BackendHandle<T extends Closeable> implements AutoCloseable {
    private final BackendClient client;
    private final BackendClient.BackendCall<T> opener;
    private @Nullable T resource;
    private boolean closed;

    public BackendHandle(BackendClient client, BackendClient.BackendCall<T> opener) {
        this.client = client;
        this.opener = opener;
    }

    /** For use within a call to the member, one call at a time. */
    public T on(Backend backend) throws IOException {
        Optional<T> open = ifOpened();
        if (open.isPresent()) {
            return open.get();
        }
        T opened = opener.on(backend);
        synchronized (this) {
            if (!closed) {
                resource = opened;
                return opened;
            }
        }
        opened.close();
        throw new IOException("The call was abandoned");
    }

    public synchronized Optional<T> ifOpened() {
        return Optional.ofNullable(resource);
    }

    /** Closes it on this thread, which must be the member's. */
    public void closeHere() throws IOException {
        if (markClosed()) {
            ifOpened().orElseThrow().close();
        }
    }

    @Override
    public void close() {
        if (markClosed()) {
            client.release(ifOpened().orElseThrow());
        }
    }

    private synchronized boolean markClosed() {
        boolean wasOpen = !closed && resource != null;
        closed = true;
        return wasOpen;
    }
}
