package dev.cutset.catalog.h2;

import dev.cutset.catalog.commit.CommitDurability;
import org.flywaydb.core.api.callback.Callback;
import org.flywaydb.core.api.callback.Context;
import org.flywaydb.core.api.callback.Event;
import org.springframework.stereotype.Component;

/**
 * H2 commits each statement of a migration by itself. A start that fails midway still closes H2 in good order, so
 * without this the next one would trust half a schema.
 */
@Component
record UpgradeGuard(CommitDurability durability) implements Callback {
    @Override
    public boolean supports(Event event, Context context) {
        return event == Event.BEFORE_EACH_MIGRATE;
    }

    @Override
    public boolean canHandleInTransaction(Event event, Context context) {
        return true;
    }

    @Override
    public void handle(Event event, Context context) {
        Journal journal = durability.journal();
        if (journal != null) {
            journal.distrustUntilRestored();
        }
    }

    @Override
    public String getCallbackName() {
        return "UpgradeGuard";
    }
}
