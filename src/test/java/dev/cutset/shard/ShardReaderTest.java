package dev.cutset.shard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.coding.CodeSpec;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class ShardReaderTest {
    @Test
    void aSourceHearsOfEveryRunAndNoOtherByteBeforeTheFirstIsRead() throws IOException {
        Geometry geometry = new Geometry(CodeSpec.parse("grouped(6,4,5,1)"), 2 * 4 * 8 * 100, 100);
        ShardId id = new ShardId(new UUID(1, 2), 3, 0);
        MemorySegment file = MemorySegment.ofArray(Samples.bytes(1, (int) geometry.footerOffset()));
        long slice = geometry.sliceOffset(1);
        new ShardChecksums(id.blob(), id.index(), geometry).seal(1, file.asSlice(slice));
        List<String> calls = new ArrayList<>();
        ShardSource source = new ShardSource() {
            @Override
            public long size() {
                return file.byteSize();
            }

            @Override
            public void expect(long position, long length) {
                calls.add("expect " + (position - slice) + "+" + length);
            }

            @Override
            public void read(long position, MemorySegment target) {
                calls.add("read " + (position - slice) + "+" + target.byteSize());
                target.copyFrom(file.asSlice(position, target.byteSize()));
            }

            @Override
            public void close() {}
        };

        new ShardReader(source, id, geometry)
                .readSubChunks(
                        1,
                        new int[] {1, 2, 7},
                        MemorySegment.ofArray(new byte[300]),
                        MemorySegment.ofArray(new byte[32]),
                        _ -> {});

        assertThat(calls)
                .containsExactly("expect 100+200", "expect 700+100", "read 800+32", "read 100+200", "read 700+100");
    }
}
