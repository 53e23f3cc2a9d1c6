package dev.cutset.recovery.merge;

import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;

/**
 * How far an unfinished merge has got with a pack that it brought in. It takes the members slice by slice, in the order
 * of their keys and serial numbers. If the catalog lacks one that it has passed, that was deleted here; the others are
 * still to come.
 *
 * @param end of the history that is being merged
 */
record BroughtInPack(long end, int slices, int slice, String lastKey, long lastSerial) {
    /** By the pack's id. */
    static final SettingKey<BroughtInPack> KEY = SettingKey.of("merge.pack.", BroughtInPack.class);

    boolean hasPassed(StoredObject member, OtherHistory history) {
        int its = KeySlice.numberOf(member.bucket(), member.key(), slices);
        int order = member.key().equals(lastKey)
                ? Long.compare(member.serial(), lastSerial)
                : member.key().compareTo(lastKey);
        return end == history.end() && (its < slice || (its == slice && order <= 0));
    }
}
