package dev.cutset.s3.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class PercentCodingTest {
    private final Random random = new Random(1);

    @Test
    void decodesAQueryAsTheJdkDoes() {
        List<String> pieces = List.of("&", "=", "+", "a", "é", "%26", "%3d", "%2B", "%C3%A9", "%EF%BF%BD");
        for (int i = 0; i < 5000; i++) {
            String query = random.ints(random.nextInt(8), 0, pieces.size())
                    .mapToObj(pieces::get)
                    .collect(Collectors.joining());
            List<Map.Entry<String, String>> expected = Arrays.stream(query.split("&", -1))
                    .filter(pair -> !pair.isEmpty())
                    .map(pair -> (pair.contains("=") ? pair : pair + "=").split("=", 2))
                    .map(halves -> Map.entry(URLDecoder.decode(halves[0], UTF_8), URLDecoder.decode(halves[1], UTF_8)))
                    .toList();
            assertThat(PercentCoding.decodeQuery(query)).as(query).isEqualTo(expected);
        }
    }

    @Test
    void takesForUtf8WhatTheJdksStrictDecoderDoes() {
        int[] edges = {'a', 0x80, 0xA0, 0xBD, 0xBF, 0xC0, 0xC3, 0xE0, 0xED, 0xEF, 0xF0, 0xF4, 0xFF};
        for (int i = 0; i < 20_000; i++) {
            byte[] bytes = new byte[random.nextInt(5)];
            for (int at = 0; at < bytes.length; at++) {
                bytes[at] = (byte) edges[random.nextInt(edges.length)];
            }
            assertThat(PercentCoding.utf8(bytes, bytes.length)).isEqualTo(decodeStrictly(bytes));
        }
    }

    private static Optional<String> decodeStrictly(byte[] bytes) {
        try {
            return Optional.of(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
        } catch (CharacterCodingException e) {
            return Optional.empty();
        }
    }
}
