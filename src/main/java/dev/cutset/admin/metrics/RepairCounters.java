package dev.cutset.admin.metrics;

import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.coding.family.Family;
import dev.cutset.repair.ledger.RepairLedger;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.ToLongFunction;
import org.springframework.stereotype.Component;

/** The ledger's figures for the repairs that this process directed. Every family's counters exist from the start. */
@Component
record RepairCounters(RepairLedger ledger) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        count(registry, "moved", "Payload that helpers sent and newcomers exchanged", LedgerFigures::moved);
        count(registry, "bound", "The cut-set bound for the same repairs", LedgerFigures::bound);
        count(registry, "reed.solomon", "What Reed-Solomon would have moved", LedgerFigures::reedSolomon);
        count(registry, "rebuilt", "Shards rebuilt", LedgerFigures::rebuilt);
        count(registry, "disk.read", "Payload that helpers read from their disks", LedgerFigures::diskRead);
        count(registry, "forwarded", "Rebuilt shards sent on to their backends", LedgerFigures::forwarded);
        count(
                registry,
                "best",
                "The cut-set bound with every survivor helping, whatever the code",
                LedgerFigures::best);
        count(registry, "cross.zone", "Payload moved or forwarded from one zone to another", LedgerFigures::crossZone);
    }

    private void count(MeterRegistry registry, String name, String description, ToLongFunction<LedgerFigures> figure) {
        for (Family family : Family.all()) {
            FunctionCounter.builder("cutset.repair." + name, ledger, _ ->
                            (double) figure.applyAsLong(ledger.sinceStart(family.name())))
                    .baseUnit("bytes")
                    .description(description)
                    .tag("family", family.name())
                    .register(registry);
        }
    }
}
