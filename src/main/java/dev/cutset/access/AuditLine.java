package dev.cutset.access;

import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonWriteFeature;

/**
 * One line of the audit log, written field by field. It is plain ASCII, so that nothing a client sends can end the line
 * or disguise it in a terminal.
 */
public final class AuditLine {
    /** The longest key. Only text that a request was refused for is longer. */
    private static final int MAX_TEXT_CHARS = 1024;

    private static final JsonFactory JSON =
            JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);
    private final JsonGenerator json = JSON.createGenerator(ObjectWriteContext.empty(), bytes);

    AuditLine(Instant time) {
        json.writeStartObject();
        json.writeStringProperty("time", time.toString());
    }

    /** Adds a field that every line has. It is null where the text is null or empty. */
    public AuditLine always(String name, @Nullable String text) {
        if (text == null || text.isEmpty()) {
            json.writeNullProperty(name);
        }
        return optional(name, text);
    }

    /** Adds a field, unless the text is null or empty. */
    public AuditLine optional(String name, @Nullable String text) {
        if (text != null && !text.isEmpty()) {
            json.writeStringProperty(name, shortened(text));
        }
        return this;
    }

    /** Adds a list, unless it is empty. */
    public AuditLine optional(String name, List<String> texts) {
        if (!texts.isEmpty()) {
            json.writeArrayPropertyStart(name);
            texts.forEach(text -> json.writeString(shortened(text)));
            json.writeEndArray();
        }
        return this;
    }

    public AuditLine number(String name, long value) {
        json.writeNumberProperty(name, value);
        return this;
    }

    byte[] finish() {
        json.writeEndObject();
        json.close();
        bytes.write('\n');
        return bytes.toByteArray();
    }

    private static String shortened(String text) {
        return text.length() <= MAX_TEXT_CHARS ? text : text.substring(0, MAX_TEXT_CHARS) + "…";
    }
}
