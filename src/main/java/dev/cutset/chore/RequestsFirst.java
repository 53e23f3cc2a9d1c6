package dev.cutset.chore;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * A waiting line in which requests go ahead of {@link Background} work. Once three have, the oldest background entry is
 * next, so background work gets at least every fourth turn. The caller locks the line and bounds it.
 */
public final class RequestsFirst<T> {
    private static final int MAX_OVERTAKES = 3;

    private final ArrayDeque<T> requests = new ArrayDeque<>();
    private final ArrayDeque<T> background = new ArrayDeque<>();

    /** Kept when an entry gives up, so that work which times out and tries again does not start from nothing. */
    private int overtakes;

    /** Adds an entry behind those of the calling thread's kind. */
    public void add(T entry) {
        callersLane().add(entry);
    }

    /** How many entries of the calling thread's kind wait. */
    public int waitingLikeCaller() {
        return callersLane().size();
    }

    public @Nullable T peek() {
        return nextLane().peek();
    }

    public @Nullable T poll() {
        if (background.isEmpty()) {
            return requests.poll();
        }
        boolean backgroundsTurn = isBackgroundsTurn();
        overtakes = backgroundsTurn ? 0 : overtakes + 1;
        return backgroundsTurn ? background.poll() : requests.poll();
    }

    public boolean remove(T entry) {
        return requests.remove(entry) || background.remove(entry);
    }

    public int size() {
        return requests.size() + background.size();
    }

    public boolean isEmpty() {
        return requests.isEmpty() && background.isEmpty();
    }

    private ArrayDeque<T> callersLane() {
        return Background.isCurrentThread() ? background : requests;
    }

    private ArrayDeque<T> nextLane() {
        return isBackgroundsTurn() ? background : requests;
    }

    private boolean isBackgroundsTurn() {
        return !background.isEmpty() && (requests.isEmpty() || overtakes >= MAX_OVERTAKES);
    }
}
