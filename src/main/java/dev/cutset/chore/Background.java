package dev.cutset.chore;

/**
 * Tells background work from requests, so that a queue that both share can serve requests first. Such a queue must still
 * give background work a turn at a bounded interval. Threads that marked work starts are not marked themselves.
 */
public final class Background {
    private static final ScopedValue<Boolean> MARK = ScopedValue.newInstance();

    private Background() {}

    public static boolean isCurrentThread() {
        return MARK.isBound();
    }

    /** The same work, which counts as background on whichever thread runs it. */
    public static Runnable marked(Runnable work) {
        return () -> ScopedValue.where(MARK, true).run(work);
    }
}
