package dev.cutset.catalog.entry;

/** Only {@code FAILED} starts a rebuild, so that a reboot costs no traffic. */
public enum BackendState {
    UP,
    DOWN,
    FAILED,
    DRAINING,
    DRAINED;

    public boolean isReadable() {
        return this != DOWN && this != FAILED;
    }
}
