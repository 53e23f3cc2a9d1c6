package dev.cutset.catalog.entry;

/** How far a change travels, and so what it outlasts. Each includes those before it. */
public enum ChangeReach {
    /** Leases, which a crash may as well end. */
    DATABASE,
    /** Secrets and the ledger, which outlast a crash but stay off the backends. */
    JOURNAL,
    /** All that is needed to read the objects again once the catalog is lost. */
    BACKENDS;

    public boolean includes(ChangeReach other) {
        return compareTo(other) >= 0;
    }
}
