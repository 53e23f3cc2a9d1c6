package dev.cutset.shard;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BufferStaggerTest {
    private static final List<Long> EVERY_LINE_OF_A_PAGE =
            LongStream.range(0, 64).map(line -> 64 * line).boxed().toList();

    @ParameterizedTest
    @ValueSource(ints = {64 << 10, 100_001, 1 << 20})
    void largeBuffersOfAPoolStartOnDifferentLines(int bytes) {
        try (BufferPool pool = new BufferPool(128 << 20, Duration.ZERO)) {
            List<Buffer> buffers =
                    Stream.generate(() -> pool.take(bytes)).limit(64).toList();
            assertThat(buffers)
                    .allMatch(buffer -> buffer.segment().byteSize() == bytes)
                    .map(buffer -> buffer.segment().address() % 4096)
                    .containsExactlyInAnyOrderElementsOf(EVERY_LINE_OF_A_PAGE);
            buffers.forEach(Buffer::close);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {64 << 10, 100_001, (1 << 20) + 1088, (1 << 20) + 4096})
    void largeSlicesOfABufferStartOnDifferentLines(int bytes) {
        long stride = BufferStagger.stride(bytes);
        assertThat(stride).isBetween((long) bytes, bytes + 4095L);
        assertThat(LongStream.range(0, 64).map(slice -> slice * stride % 4096))
                .containsExactlyInAnyOrderElementsOf(EVERY_LINE_OF_A_PAGE);
    }
}
