package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.CatalogException;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.chore.StartupStep;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.planning.CodeRequest;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Checks the default code, and creates the buckets that the settings name, before the ports open. A store that has buckets
 * starts even if neither can be done, as after a backend has failed: what it holds must be served. It then keeps trying.
 */
@Component
final class StartBuckets implements StartupStep, Chore {
    private static final Logger log = LoggerFactory.getLogger(StartBuckets.class);

    private final Buckets buckets;
    private final NewBucketSettings defaults;
    private final Deque<String> waiting = new ArrayDeque<>();

    StartBuckets(Buckets buckets, NewBucketSettings defaults) {
        this.buckets = buckets;
        this.defaults = defaults;
        for (String name : defaults.create()) {
            try {
                NamingRules.checkBucket(name);
            } catch (StoreException e) {
                throw new StartRefusedException("cutset.buckets.create has \"" + name + "\". " + e.getMessage());
            }
            waiting.add(name);
        }
    }

    @Override
    public void prepare() {
        try {
            if (!defaults.codeRequest().equals(CodeRequest.ANY)) {
                buckets.defaultCode();
            }
        } catch (InvalidCodeException e) {
            throw new StartRefusedException("In cutset.buckets.default-code, " + e.getMessage());
        } catch (StoreException e) {
            if (buckets.list().isEmpty()) {
                throw new StartRefusedException(String.valueOf(e.getMessage()));
            }
            log.error("{}", e.getMessage());
        }
        try {
            createWaiting();
        } catch (StoreException | CatalogException e) {
            log.error("The buckets {} of cutset.buckets.create will be made later. {}", waiting, e.getMessage());
        }
    }

    @Override
    public boolean step() {
        try {
            createWaiting();
        } catch (StoreException e) {
            log.debug("The buckets {} cannot be made yet: {}", waiting, e.getMessage());
        }
        return false;
    }

    @Override
    public Duration rest() {
        return Duration.ofSeconds(5);
    }

    private void createWaiting() {
        while (!waiting.isEmpty()) {
            if (buckets.createIfMissing(waiting.element())) {
                log.info("Created the bucket {}", waiting.element());
            }
            waiting.remove();
        }
    }
}
