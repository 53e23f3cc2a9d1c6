package dev.cutset.catalog;

import dev.cutset.catalog.entry.Lease;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;

/** Keeps a job to one gateway at a time. Its note outlasts the holder. */
public final class JobLease {
    private final Catalog catalog;
    private final UUID job;
    private final UUID gateway;
    private final Clock clock;
    private final Duration term;

    public JobLease(Catalog catalog, String name, UUID gateway, Clock clock, Duration term) {
        this.catalog = catalog;
        this.job = UUID.nameUUIDFromBytes(name.getBytes(StandardCharsets.UTF_8));
        this.gateway = gateway;
        this.clock = clock;
        this.term = term;
    }

    public Optional<Lease> find() {
        return catalog.leases().find(job);
    }

    /** Takes or renews the lease if it can, and says whether this gateway has it. */
    public boolean hold() {
        if (!catalog.isShared()) {
            return true;
        }
        Instant now = clock.instant();
        Optional<Lease> lease = find();
        if (lease.filter(found -> isOthers(found, now)).isPresent()) {
            return false;
        }
        return lease.filter(found -> found.expires().isAfter(now.plus(term.dividedBy(2))))
                        .isPresent()
                || take(UnaryOperator.identity());
    }

    /** Like {@link #hold}, and changes the note. */
    public boolean take(UnaryOperator<String> note) {
        return catalog.write(transaction -> {
            Optional<Lease> lease = find();
            if (lease.filter(found -> isOthers(found, transaction.now())).isPresent()) {
                return false;
            }
            String text = note.apply(lease.map(Lease::note).orElse(""));
            transaction.put(new Lease(
                    job, Lease.LeasePurpose.JOB, gateway, transaction.now().plus(term), 0, text));
            return true;
        });
    }

    /** Lets another gateway take over at once. */
    public void handOver() {
        ifOurs((transaction, lease) -> transaction.put(lease.until(transaction.now())));
    }

    /** Records that the job is done. */
    public void end() {
        ifOurs(Transaction::remove);
    }

    private void ifOurs(BiConsumer<Transaction, Lease> change) {
        catalog.update(transaction -> find().filter(lease -> lease.holder().equals(gateway))
                .ifPresent(lease -> change.accept(transaction, lease)));
    }

    private boolean isOthers(Lease lease, Instant now) {
        return catalog.isShared()
                && !lease.holder().equals(gateway)
                && lease.expires().isAfter(now);
    }
}
