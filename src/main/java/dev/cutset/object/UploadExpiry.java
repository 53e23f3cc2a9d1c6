package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.chore.Chore;
import dev.cutset.object.lifecycle.Lifecycles;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.stereotype.Component;

/**
 * Aborts the multipart uploads that their clients have abandoned, whose parts would otherwise be kept for ever. Those for
 * which a lifecycle rule gives a date are left to that rule.
 */
@Component
@EnableConfigurationProperties(UploadExpiry.MultipartSettings.class)
final class UploadExpiry implements Chore {
    private static final Logger log = LoggerFactory.getLogger(UploadExpiry.class);
    private static final int PAGE = 20;
    private static final Duration LONGEST_REST = Duration.ofMinutes(1);

    /** @param expiry counted from an upload's start */
    @ConfigurationProperties("cutset.multipart")
    record MultipartSettings(@DefaultValue("7d") Duration expiry) {
        MultipartSettings {
            if (expiry.toSeconds() < 1) {
                throw new IllegalArgumentException(
                        "cutset.multipart.expiry is " + expiry.toMillis() + "ms, but must be at least 1s.");
            }
        }
    }

    private final Catalog catalog;
    private final Uploads uploads;
    private final Lifecycles lifecycles;
    private final Clock clock;
    private final Duration expiry;
    private @Nullable Upload passed;

    UploadExpiry(Catalog catalog, Uploads uploads, Lifecycles lifecycles, Clock clock, MultipartSettings settings) {
        this.catalog = catalog;
        this.uploads = uploads;
        this.lifecycles = lifecycles;
        this.clock = clock;
        this.expiry = settings.expiry();
    }

    @Override
    public boolean step() {
        List<Upload> expired = catalog.uploads().initiatedBefore(clock.instant().minus(expiry), passed, PAGE);
        for (Upload upload : expired) {
            if (lifecycles.abortOf(upload).isEmpty() && uploads.abortIfOpen(upload)) {
                log.info(
                        "Aborted the upload {} in {}, unfinished since {}",
                        upload.id(),
                        upload.bucket(),
                        upload.initiated());
            }
        }
        passed = expired.size() == PAGE ? expired.getLast() : null;
        return passed != null;
    }

    @Override
    public Duration rest() {
        return expiry.compareTo(LONGEST_REST) < 0 ? expiry : LONGEST_REST;
    }
}
