package dev.cutset.cluster;

import java.util.UUID;
import java.util.random.RandomGenerator;

/** The source of every random name, so that a simulation can seed it. */
public final class RandomIds {
    private final RandomGenerator random;

    public RandomIds(RandomGenerator random) {
        this.random = random;
    }

    public synchronized UUID next() {
        return new UUID(random.nextLong(), random.nextLong());
    }

    /** An edition for a rebuilt or moved shard; never that of the original. */
    public synchronized int nextEdition() {
        return random.nextInt() | 1;
    }
}
