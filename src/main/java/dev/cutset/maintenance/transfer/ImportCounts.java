package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.SettingKey;
import java.util.UUID;

/** What an import has stored. Each of its commits adds its own share, so the figures stay exact across a kill. */
record ImportCounts(long objects, long bytes, long markers, long updated, long unverified) {
    static final SettingKey<ImportCounts> KEY = SettingKey.of("import-counts.", ImportCounts.class);
    static final ImportCounts NONE = new ImportCounts(0, 0, 0, 0, 0);
    static final ImportCounts ONE_MARKER = new ImportCounts(0, 0, 1, 0, 0);
    static final ImportCounts ONE_UPDATE = new ImportCounts(0, 0, 0, 1, 0);

    static ImportCounts ofObject(long bytes, boolean verified) {
        return new ImportCounts(1, bytes, 0, 0, verified ? 0 : 1);
    }

    static ImportCounts of(Catalog catalog, UUID id) {
        return catalog.settings().get(KEY.member(id)).orElse(NONE);
    }

    ImportCounts plus(ImportCounts more) {
        return new ImportCounts(
                objects + more.objects,
                bytes + more.bytes,
                markers + more.markers,
                updated + more.updated,
                unverified + more.unverified);
    }
}
