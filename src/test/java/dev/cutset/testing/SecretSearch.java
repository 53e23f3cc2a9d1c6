package dev.cutset.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;

/** Looks through the bytes of files for what should not be in them, in the compressed frames of the journal and log too. */
public final class SecretSearch {
    private static final int HEADER_BYTES = 24;
    private static final int DEFLATED_PREFIX_BYTES = 5;

    private SecretSearch() {}

    public static List<Path> filesWith(String secret, Path folder) throws IOException {
        List<Path> found = new ArrayList<>();
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                if (textOf(Files.readAllBytes(file)).contains(secret)) {
                    found.add(file);
                }
            }
        }
        return found;
    }

    private static String textOf(byte[] bytes) throws IOException {
        StringBuilder text = new StringBuilder(new String(bytes, ISO_8859_1));
        ByteBuffer file = ByteBuffer.wrap(bytes);
        for (int at = 0; at + HEADER_BYTES + DEFLATED_PREFIX_BYTES < bytes.length; at++) {
            if (file.getInt(at) == 2 && bytes[at + HEADER_BYTES] == 1 && isHeader(file, at)) {
                int start = at + HEADER_BYTES + DEFLATED_PREFIX_BYTES;
                try (Inflater raw = new Inflater(true);
                        var content =
                                new InflaterInputStream(new ByteArrayInputStream(bytes, start, bytes.length), raw)) {
                    text.append(new String(content.readAllBytes(), ISO_8859_1));
                }
            }
        }
        return text.toString();
    }

    private static boolean isHeader(ByteBuffer file, int at) {
        CRC32C sum = new CRC32C();
        sum.update(file.slice(at, HEADER_BYTES - Integer.BYTES));
        return (int) sum.getValue() == file.getInt(at + HEADER_BYTES - Integer.BYTES);
    }
}
