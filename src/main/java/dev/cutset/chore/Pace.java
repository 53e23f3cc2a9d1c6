package dev.cutset.chore;

import java.io.IOException;

/** The rate limit and the pause, as background work feels them. */
public interface Pace {
    Pace UNLIMITED = _ -> {};

    /** Waits until so many more bytes may move. It throws if the gateway is stopping. */
    void admit(long bytes) throws IOException;
}
