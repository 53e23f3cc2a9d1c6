package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.VersionLock;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Says what keeps a version from being deleted. Templates call this as {@code locks}. */
@Component
record LockLabels(Clock clock) {
    /** Empty if nothing does that the visitor may see. */
    public List<String> of(StoredObject version, PageVisitor visitor) {
        VersionLock lock = VersionLock.of(version);
        VersionLock.Retention retention = lock.retention();
        List<String> labels = new ArrayList<>();
        if (lock.isHeld() && visitor.maySeeLock("s3:GetObjectLegalHold", version)) {
            labels.add("Legal hold");
        }
        if (retention != null
                && retention.isInForceAt(clock.instant())
                && visitor.maySeeLock("s3:GetObjectRetention", version)) {
            labels.add(StringUtils.capitalize(retention.mode().name().toLowerCase(Locale.ROOT)) + " until "
                    + DisplayFormat.moment(retention.until()));
        }
        return labels;
    }
}
