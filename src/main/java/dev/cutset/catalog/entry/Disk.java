package dev.cutset.catalog.entry;

import java.time.Instant;

/**
 * The medium behind a backend's name. Shards are placed by its number, so replacing it loses them all at a stroke.
 *
 * @param problem why it is not up, in plain words; empty if it is
 * @param formatted whether it has ever had its marker. From then on, a missing marker means a missing disk.
 * @param heldOut the administrator failed it, so it does not return by itself
 * @param draining the administrator wants it empty; this outlasts a spell of being down
 * @param retired another disk has taken its name
 */
public record Disk(
        int number,
        String name,
        BackendState state,
        Instant since,
        String problem,
        boolean formatted,
        boolean heldOut,
        boolean draining,
        boolean retired)
        implements Entry {

    public Disk {
        problem = TextForm.storable(problem);
    }

    public static Disk unformatted(int number, String name, Instant now) {
        return new Disk(
                number, name, BackendState.DOWN, now, "It has not been reached yet.", false, false, false, false);
    }

    /** The time is kept where the state stays the same. */
    public Disk inState(BackendState next, Instant now, String why) {
        return new Disk(
                number,
                name,
                next,
                next == state ? since : now,
                why,
                formatted || next.isReadable(),
                heldOut,
                draining,
                retired);
    }

    public Disk withOrders(boolean holdOut, boolean drain) {
        return new Disk(number, name, state, since, problem, formatted, holdOut, drain, retired);
    }

    /** In service under this name. */
    public Disk withName(String newName) {
        return new Disk(number, newName, state, since, problem, formatted, heldOut, draining, false);
    }

    public Disk retire(Instant now) {
        return new Disk(number, name, state, since, problem, formatted, heldOut, draining, true)
                .inState(BackendState.FAILED, now, "Another disk took its place.");
    }

    @Override
    public String entryId() {
        return Integer.toString(number);
    }
}
