package dev.cutset.catalog;

/**
 * Every standing reason for which a gateway refuses writes. The 503, the status, the metric and the alert all take
 * their words from here. The constants' names are published.
 */
public enum RefusalCause {
    BACKENDS_FULL("Too many backends are full.", "Delete objects, free space on their disks, or add backends."),
    BACKENDS_OUT_OF_INODES(
            "Too many backends have no inodes left.",
            "Their disks have bytes free, but can hold no more files; df -i shows it. Delete objects or other files,"
                    + " or add backends."),
    BACKENDS_READ_ONLY("Too many backends are read-only.", "Mend their mounts or permissions, or add backends."),
    BACKENDS_FAILING(
            "Writes fail on too many backends.", "Mend what their errors name. They are tried again by themselves."),
    TOO_FEW_BACKENDS("Too few backends are up.", "Bring the missing ones back, replace them, or add backends."),
    ZONE_AWAY(
            "A zone is away, and the others cannot keep the promise to outlast one.",
            "Bring its backends back, or fail them to write without that promise."),
    PACK_BACKLOG(
            "Too many small objects wait to be packed.",
            "Send fewer small objects until packing has caught up. Large ones are still taken."),
    OVERLOADED(
            "The gateway has more requests than it can hold.",
            "Clients that retry get through. If it lasts, raise the limit that is named, or add a gateway."),
    LOG_LATE(
            "The change has not reached the catalog's log on the backends in time.",
            "Look for a slow backend or, with several gateways, a slow one of those. cutset.log.max-wait is the limit."),
    CATALOG_DISK_FULL("The catalog's disk is full.", "Free some space there. Writes then resume by themselves."),
    CATALOG_STUCK(
            "The catalog's writer is stuck.",
            "Check the catalog's disk or, with PostgreSQL, who holds a lock on the table head."),
    CATALOG_READ_ONLY(
            "The catalog's database is a standby, or read-only.",
            "Promote it, or name the primary among the hosts of spring.datasource.url."),
    CATALOG_SHUT_DOWN(
            "The catalog's H2 database has shut itself down.",
            "It is being rebuilt from its journal. If that keeps failing, the log says why."),
    CATALOG_UNREACHABLE(
            "The catalog's database cannot be reached.",
            "Start it, or mend the network. Cutset then carries on by itself."),
    CATALOG_FAILING(
            "The catalog is not available.", "Writes and repairs need the catalog, so check its disk or its database.");

    private final String summary;
    private final String remedy;

    RefusalCause(String summary, String remedy) {
        this.summary = summary;
        this.remedy = remedy;
    }

    /** One sentence, which gives nothing away, so anyone may be told it. */
    public String summary() {
        return summary;
    }

    public String remedy() {
        return remedy;
    }

    /** Whether it only slows writes down: one that is sent again may well be taken. */
    public boolean isBackPressure() {
        return this == PACK_BACKLOG || this == OVERLOADED;
    }

    public boolean liesInCatalog() {
        return name().startsWith("CATALOG_");
    }
}
