package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.BucketSetting;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads S3's headers and documents for an import. The S3 port supplies it, so that what comes from another store is held to
 * the same rules, and stored in the same form, as what comes from a client. What it refuses is a {@link NotCarriedException}.
 */
public interface S3Vocabulary {
    /** Reads the document of one of a bucket's settings. */
    interface SettingParser<T> {
        /** Null if nothing of it is left. It tells of each piece that it has left out. */
        @Nullable
        T parse(String bucket, byte[] document, Consumer<String> leftOut);
    }

    record SettingReader<T>(String subresource, BucketSetting<T> setting, SettingParser<T> parser) {}

    /** Takes a checksum of some bytes, and gives it as an entry of metadata. */
    record RunningChecksum(MessageDigest digest, Function<byte[], Map<String, String>> asEntry) {
        Map<String, String> finish() {
            return asEntry.apply(digest.digest());
        }
    }

    /** The settings that decide how objects are stored. */
    List<SettingReader<?>> settingsBeforeObjects();

    /** The others. A lifecycle rule, for one, must not act on half of a key's versions. */
    List<SettingReader<?>> settingsAfterObjects();

    /** What an object keeps of the headers that it is served with, but for its checksum. */
    Map<String, String> metadataIn(Map<String, String> headers);

    Map<String, String> withTags(Map<String, String> metadata, byte[] taggingDocument);

    /** These tags are a query string, as in the header of a PUT. */
    Map<String, String> withListedTags(Map<String, String> metadata, String tags);

    /** The additional checksum, as an entry of metadata; empty if there is none. */
    Map<String, String> checksumIn(Map<String, String> headers);

    /** Of the same algorithm; null for the empty checksum. */
    @Nullable
    RunningChecksum checksumLike(Map<String, String> checksum);

    /** Of the same algorithm and type, over parts that each have one of that algorithm. */
    Map<String, String> checksumOver(List<Blob> parts, Map<String, String> checksum);
}
