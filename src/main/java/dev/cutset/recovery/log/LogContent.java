package dev.cutset.recovery.log;

import dev.cutset.backend.LogShelf;
import dev.cutset.catalog.h2.JournalFrames;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * What a file of the log holds: lists of changes, which are batches in a segment and pages in a part. They are stored
 * as the journal's frames, after one with the lineage and before one with the file's name, which shows that the file is
 * whole and in its right place.
 */
public record LogContent(LogLineage lineage, List<byte[]> records) {
    /** Leaves room in a file for the lineage and the frames' headers. */
    static final int MAX_RECORD_BYTES = LogShelf.MAX_FILE_BYTES - (1 << 20);

    byte[] encode(LogFile file) throws IOException {
        List<byte[]> bodies = new ArrayList<>();
        bodies.add(LogLineage.KEY.form().write(lineage).getBytes(StandardCharsets.UTF_8));
        bodies.addAll(records);
        bodies.add(file.name().getBytes(StandardCharsets.UTF_8));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (int number = 0; number < bodies.size(); number++) {
            bytes.writeBytes(JournalFrames.encode(number, bodies.get(number)).array());
        }
        if (bytes.size() > LogShelf.MAX_FILE_BYTES) {
            throw new IOException(file.name() + " would take " + bytes.size() + " bytes, more than a backend accepts");
        }
        return bytes.toByteArray();
    }

    static LogContent decode(LogFile file, byte[] bytes) throws IOException {
        List<byte[]> bodies = new ArrayList<>();
        boolean whole = JournalFrames.read(new ByteArrayInputStream(bytes), file.name(), (number, body) -> {
            if (number != bodies.size()) {
                throw new IOException(file.name() + " lacks a record");
            }
            bodies.add(body);
        });
        if (!whole || bodies.size() < 2 || !text(bodies.getLast()).equals(file.name())) {
            throw new IOException(file.name() + " is cut short, or holds another file's content");
        }
        LogLineage lineage = LogLineage.KEY.form().read(text(bodies.getFirst()));
        return new LogContent(lineage, bodies.subList(1, bodies.size() - 1));
    }

    private static String text(byte[] utf8) {
        return new String(utf8, StandardCharsets.UTF_8);
    }
}
