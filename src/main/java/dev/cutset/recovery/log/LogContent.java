package dev.cutset.recovery.log;

import dev.cutset.backend.LogShelf;
import dev.cutset.catalog.h2.JournalFrames;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * What a file of the log holds: lists of changes, which are batches in a segment and pages in a part. They are stored
 * as the journal's frames, after one with the lineage and before one with the file's name, which shows that the file is
 * whole and in its right place. Format 1 has a frame for each list. Format 2 has one for all, with each list after its
 * length, since small batches compress well only together.
 */
public record LogContent(LogLineage lineage, List<byte[]> records) {
    /** Leaves room in a file for the lineage and the frames' headers. */
    static final int MAX_RECORD_BYTES = LogShelf.MAX_FILE_BYTES - (1 << 20);

    /** A file holds no more than this before compression, unless a single record does. Readers budget memory by it. */
    static final int FULL_FILE_BYTES = 2 << 20;

    private static final int FRAMES_IN_FORMAT_2 = 3;

    /** Format 2 is for when no gateway of release 1 can take over the log. */
    byte[] encode(LogFile file, boolean inFormat2) throws IOException {
        List<byte[]> bodies = new ArrayList<>();
        bodies.add(LogLineage.KEY.form().write(lineage).getBytes(StandardCharsets.UTF_8));
        bodies.addAll(inFormat2 ? List.of(joined()) : records);
        bodies.add(file.name().getBytes(StandardCharsets.UTF_8));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (int number = 0; number < bodies.size(); number++) {
            byte[] body = bodies.get(number);
            ByteBuffer frame =
                    inFormat2 ? JournalFrames.encode(number, body) : JournalFrames.encodeVersion1(number, body);
            bytes.write(frame.array(), frame.arrayOffset(), frame.limit());
        }
        if (bytes.size() > LogShelf.MAX_FILE_BYTES) {
            throw new IOException(file.name() + " would take " + bytes.size() + " bytes, more than a backend accepts");
        }
        return bytes.toByteArray();
    }

    private byte[] joined() {
        ByteBuffer all = ByteBuffer.allocate(records.stream()
                .mapToInt(changes -> Integer.BYTES + changes.length)
                .sum());
        records.forEach(changes -> all.putInt(changes.length).put(changes));
        return all.array();
    }

    static LogContent decode(LogFile file, byte[] bytes) throws IOException {
        List<byte[]> bodies = new ArrayList<>();
        boolean whole = JournalFrames.read(new ByteArrayInputStream(bytes), file.name(), (number, body) -> {
            if (number != bodies.size()) {
                throw new IOException(file.name() + " lacks a record");
            }
            if (!isFormat1(bytes) && number >= FRAMES_IN_FORMAT_2) {
                throw new IOException(file.name() + " has too many records");
            }
            bodies.add(body);
        });
        if (!whole
                || bodies.size() < (isFormat1(bytes) ? 2 : FRAMES_IN_FORMAT_2)
                || !text(bodies.getLast()).equals(file.name())) {
            throw new IOException(file.name() + " is cut short, or holds another file's content");
        }
        LogLineage lineage = LogLineage.KEY.form().read(text(bodies.getFirst()));
        return new LogContent(
                lineage, isFormat1(bytes) ? bodies.subList(1, bodies.size() - 1) : split(file, bodies.get(1)));
    }

    private static boolean isFormat1(byte[] file) {
        return file.length >= Integer.BYTES && ByteBuffer.wrap(file).getInt() == 1;
    }

    private static List<byte[]> split(LogFile file, byte[] joined) throws IOException {
        List<byte[]> records = new ArrayList<>();
        ByteBuffer rest = ByteBuffer.wrap(joined);
        while (rest.hasRemaining()) {
            int length = rest.remaining() < Integer.BYTES ? -1 : rest.getInt();
            if (length < 0 || length > rest.remaining()) {
                throw new IOException(file.name() + " has a record of an impossible length");
            }
            records.add(new byte[length]);
            rest.get(records.getLast());
        }
        return records;
    }

    private static String text(byte[] utf8) {
        return new String(utf8, StandardCharsets.UTF_8);
    }
}
