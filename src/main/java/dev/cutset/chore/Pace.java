package dev.cutset.chore;

import java.io.IOException;

/** What background work asks before each step, so that a rate limit, a pause or requests can hold it up. */
public interface Pace {
    Pace UNLIMITED = _ -> {};

    /** Waits until so many more bytes may move. It throws if the gateway is stopping. */
    void admit(long bytes) throws IOException;

    /** Like {@link #admit}, but returns false in place of waiting out a pause, so that the caller can free its memory. */
    default boolean admitUnlessPaused(long bytes) throws IOException {
        admit(bytes);
        return true;
    }
}
