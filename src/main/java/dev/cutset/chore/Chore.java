package dev.cutset.chore;

import java.io.IOException;
import java.time.Duration;

/** Background work, done in bounded steps. A chore is never stepped by two threads at once. */
public interface Chore {
    /** Does a little work, and says whether more is waiting. */
    boolean step() throws IOException;

    /** The pause after a step that left nothing waiting. */
    default Duration rest() {
        return Duration.ofSeconds(1);
    }

    /** Hands the chore a way to end its rest early, which any thread may use. */
    default void wakeWith(Runnable alarm) {}

    /** True if requests or durability depend on its being prompt, as with a lease. It then queues as a request does. */
    default boolean isUrgent() {
        return false;
    }

    /** Asks a long step to return soon, because the process is stopping. Called from another thread. */
    default void stop() {}
}
