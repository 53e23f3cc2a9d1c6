package dev.cutset.access;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The settings of the audit log.
 *
 * @param file empty for no audit log
 * @param maxSize at which the file is set aside, and a new one begun
 * @param maxFiles how many of those set aside are kept
 */
@ConfigurationProperties("cutset.audit")
record AuditSettings(
        @DefaultValue("") String file,
        @DefaultValue("100MB") DataSize maxSize,
        @DefaultValue("10") int maxFiles) {
    AuditSettings {
        file = file.strip();
        if (maxSize.toKilobytes() < 1) {
            throw new IllegalArgumentException(
                    "cutset.audit.max-size is " + maxSize.toBytes() + " bytes, but must be at least 1KB.");
        }
        if (maxFiles < 1 || maxFiles > 1000) {
            throw new IllegalArgumentException(
                    "cutset.audit.max-files is " + maxFiles + ", but must be between 1 and 1000.");
        }
    }
}
