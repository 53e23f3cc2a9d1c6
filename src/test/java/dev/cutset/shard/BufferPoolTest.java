package dev.cutset.shard;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.chore.Background;
import dev.cutset.shard.BufferPool.Reservation;
import dev.cutset.testing.ParkedThreads;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class BufferPoolTest {
    @AutoClose
    private final BufferPool pool = new BufferPool(8 * MIB, Duration.ZERO);

    @AutoClose
    private final BufferPool patient = new BufferPool(8 * MIB, Duration.ofSeconds(60));

    @Test
    void aFullPoolRefusesUntilAReservationEnds() throws IOException {
        try (Reservation _ = pool.reserve(6 * MIB)) {
            assertThatThrownBy(() -> pool.reserve(3 * MIB)).isInstanceOf(PoolExhaustedException.class);
            assertThat(pool.reserveIfPlentiful(MIB)).isEmpty();
        }
        try (Reservation _ = pool.reserve(100 * MIB)) {
            assertThat(pool.reservedBytes()).isEqualTo(8 * MIB);
        }
    }

    @Test
    void aBufferIsNotReusedWhileAnyoneHoldsIt() {
        Buffer first = pool.take(MIB);
        long address = first.segment().address();
        first.retain();
        first.close();
        try (Buffer second = pool.take(MIB)) {
            assertThat(second.segment().address()).isNotEqualTo(address);
            first.close();
            try (Buffer third = pool.take(MIB)) {
                assertThat(third.segment().address()).isEqualTo(address);
            }
        }
    }

    @Test
    void idleMemoryIsFreedToMakeRoomForOtherSizes() {
        MemorySegment idle;
        try (Buffer buffer = pool.take(6 * MIB)) {
            idle = buffer.segment();
        }
        try (Buffer _ = pool.take(4 * MIB)) {
            assertThat(idle.scope().isAlive()).isFalse();
            assertThat(pool.lentBytes()).isEqualTo(4 * MIB);
        }
    }

    @Test
    void waitingRequestsGetRoomFirstWithoutStarvingBackgroundWork() throws Exception {
        List<String> served = new CopyOnWriteArrayList<>();
        List<Thread> threads = new ArrayList<>();
        try (Reservation _ = patient.reserve(8 * MIB)) {
            threads.add(ParkedThreads.start(Background.marked(() -> reserveAll("background", served))));
            for (String request : List.of("1", "2", "3", "4")) {
                threads.add(ParkedThreads.start(() -> reserveAll(request, served)));
            }
        }
        for (Thread thread : threads) {
            thread.join(Duration.ofSeconds(60));
        }

        assertThat(served).containsExactly("1", "2", "3", "background", "4");
        assertThat(patient.reservedBytes()).isZero();
    }

    @Test
    void aRequestThatFitsPassesWaitingBackgroundWork() throws Exception {
        List<String> served = new CopyOnWriteArrayList<>();
        try (Reservation _ = patient.reserve(MIB)) {
            Thread background = ParkedThreads.start(Background.marked(() -> reserveAll("background", served)));
            patient.reserve(MIB).close();
            assertThat(patient.reserveIfPlentiful(MIB)).isEmpty();

            background.interrupt();
            background.join(Duration.ofSeconds(60));

            assertThat(served).containsExactly("InterruptedIOException");
            assertThat(patient.reserveIfPlentiful(MIB)).isPresent();
        }
    }

    @Test
    void aSmallReservationPassesLargeOnesThatWait() throws Exception {
        List<String> served = new CopyOnWriteArrayList<>();
        Thread large;
        try (Reservation _ = patient.reserve(7 * MIB)) {
            large = ParkedThreads.start(() -> reserveAll("large", served));
            assertThat(patient.waiters()).isOne();

            patient.reserve(100_000).close();

            assertThat(served).isEmpty();
        }
        large.join(Duration.ofSeconds(60));
        assertThat(served).containsExactly("large");
        assertThat(patient.waiters()).isZero();
    }

    @Test
    void largeReservationsLeaveRoomForSmallOnes() throws IOException {
        try (Reservation _ = pool.reserve(7 * MIB)) {
            assertThatThrownBy(() -> pool.reserve(MIB)).isInstanceOf(PoolExhaustedException.class);
            try (Reservation _ = pool.reserve(MIB / 2);
                    Reservation _ = pool.reserve(MIB / 2)) {
                assertThat(pool.reservedBytes()).isEqualTo(8 * MIB);
            }
        }
        assertThat(pool.refusals()).isOne();
    }

    private void reserveAll(String name, List<String> served) {
        try (Reservation _ = patient.reserve(8 * MIB)) {
            served.add(name);
        } catch (IOException e) {
            served.add(e.getClass().getSimpleName());
        }
    }
}
