package dev.cutset.blob;

import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.BufferPool.Reservation;
import dev.cutset.shard.PoolExhaustedException;
import java.io.IOException;
import java.util.Optional;

/** A request's share of the pool: one stripe, and a second to overlap with while memory is plentiful. */
public record BufferAllowance(Reservation first, Optional<Reservation> second) implements AutoCloseable {
    /** The second size is 0 if a second stripe would be of no use. */
    public static BufferAllowance reserve(BufferPool pool, long neededBytes, long secondBytes) throws IOException {
        try {
            return new BufferAllowance(pool.reserve(neededBytes), Optional.empty()).withSecond(pool, secondBytes);
        } catch (PoolExhaustedException e) {
            throw busy(e);
        }
    }

    /** One stripe, for a transfer that was parked. */
    public static BufferAllowance reserveAgain(BufferPool pool, long neededBytes) throws IOException {
        try {
            return new BufferAllowance(pool.reserveAgain(neededBytes), Optional.empty());
        } catch (PoolExhaustedException e) {
            throw busy(e);
        }
    }

    private static StoreException busy(PoolExhaustedException e) {
        return new StoreException(StoreProblem.BUSY, String.valueOf(e.getMessage()), e);
    }

    /** What replaces this allowance: one with a second stripe, if the pool can spare it now. */
    public BufferAllowance withSecond(BufferPool pool, long secondBytes) {
        return isDouble() || secondBytes == 0 ? this : new BufferAllowance(first, pool.reserveIfPlentiful(secondBytes));
    }

    public boolean isDouble() {
        return second.isPresent();
    }

    @Override
    public void close() {
        first.close();
        second.ifPresent(Reservation::close);
    }
}
