package dev.cutset.shard;

import dev.cutset.chore.RequestsFirst;
import java.time.Duration;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The part of a pool that nobody has reserved, handed out to requests before background work. Nobody passes the waiter
 * whose turn it is, so that small reservations cannot starve a large one. The limit on requests bounds the waiters.
 */
final class PoolCapacity {
    private final ReentrantLock lock = new ReentrantLock();
    private final RequestsFirst<RoomWaiter> waiting = new RequestsFirst<>();
    private volatile int freeKib;
    private volatile int waiters;

    PoolCapacity(int kib) {
        this.freeKib = kib;
    }

    int freeKib() {
        return freeKib;
    }

    int waiters() {
        return waiters;
    }

    /** Takes the room, or returns false once the time is up. */
    boolean take(int kib, Duration maxWait) throws InterruptedException {
        lock.lockInterruptibly();
        try {
            return takeLeaving(kib, 0) || await(new RoomWaiter(kib), maxWait);
        } finally {
            lock.unlock();
        }
    }

    /** Takes the room only if nobody waits and so much stays free. */
    boolean takeLeaving(int kib, int spareKib) {
        lock.lock();
        try {
            int leftKib = freeKib - kib;
            if (!waiting.isEmpty() || leftKib < spareKib) {
                return false;
            }
            freeKib = leftKib;
            return true;
        } finally {
            lock.unlock();
        }
    }

    void giveBack(int kib) {
        lock.lock();
        try {
            grant(freeKib + kib);
        } finally {
            lock.unlock();
        }
    }

    private boolean await(RoomWaiter waiter, Duration maxWait) throws InterruptedException {
        waiting.add(waiter);
        grant(freeKib);
        try {
            long leftNanos = maxWait.toNanos();
            while (!waiter.granted && leftNanos > 0) {
                leftNanos = waiter.turn.awaitNanos(leftNanos);
            }
        } catch (InterruptedException e) {
            withdraw(waiter);
            throw e;
        }
        if (!waiter.granted) {
            withdraw(waiter);
        }
        return waiter.granted;
    }

    /** Those behind it may fit now. */
    private void withdraw(RoomWaiter waiter) {
        waiting.remove(waiter);
        grant(freeKib + (waiter.granted ? waiter.kib : 0));
    }

    private void grant(int availableKib) {
        int leftKib = availableKib;
        for (RoomWaiter next = waiting.peek(); next != null && next.kib <= leftKib; next = waiting.peek()) {
            waiting.poll();
            leftKib -= next.kib;
            next.granted = true;
            next.turn.signal();
        }
        freeKib = leftKib;
        waiters = waiting.size();
    }

    private final class RoomWaiter {
        final int kib;
        final Condition turn = lock.newCondition();
        boolean granted;

        RoomWaiter(int kib) {
            this.kib = kib;
        }
    }
}
