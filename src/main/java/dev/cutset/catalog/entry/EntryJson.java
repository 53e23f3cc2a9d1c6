package dev.cutset.catalog.entry;

import dev.cutset.coding.CodeSpec;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializer;

/** The catalog's JSON. A list of changes is a flat array of pairs: a kind, then an entry or the id of a removed one. */
public final class EntryJson {
    private static final JsonMapper MAPPER = JsonMapper.builder()
            .addModule(asText(CodeSpec.class, CodeSpec::parse))
            .addModule(asText(Slot.class, Slot::parse))
            .addModule(asText(VersionId.class, text -> VersionId.parse(text).orElseThrow()))
            .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
            .disable(SerializationFeature.FLUSH_AFTER_WRITE_VALUE)
            .disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            // A number that an older format lacks is 0.
            .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .build();
    private static final ObjectReader METADATA = MAPPER.readerFor(new TypeReference<Map<String, String>>() {});

    private EntryJson() {}

    /** Encodes those of the changes that travel at least as far as {@code reach}. */
    public static byte[] encode(List<EntryChange> changes, ChangeReach reach) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JsonGenerator out = MAPPER.createGenerator(bytes)) {
            out.writeStartArray();
            for (EntryChange change : changes) {
                if (change.kind().reach.includes(reach)) {
                    out.writeString(change.kind().name());
                    MAPPER.writeValue(out, change.entry() == null ? change.id() : change.entry());
                }
            }
            out.writeEndArray();
        }
        return bytes.toByteArray();
    }

    public static List<EntryChange> decode(byte[] bytes) {
        List<EntryChange> changes = new ArrayList<>();
        try (JsonParser in = MAPPER.createParser(bytes)) {
            if (in.nextToken() != JsonToken.START_ARRAY) {
                throw new IllegalArgumentException("A list of changes is a JSON array");
            }
            while (in.nextToken() != JsonToken.END_ARRAY) {
                EntryKind kind = EntryKind.valueOf(in.getString());
                changes.add(
                        in.nextToken() == JsonToken.VALUE_STRING
                                ? new EntryChange(kind, in.getString(), null)
                                : EntryChange.put(MAPPER.readValue(in, kind.type)));
            }
        }
        return changes;
    }

    public static String write(Object value) {
        return MAPPER.writeValueAsString(value);
    }

    public static <T> T read(String json, Class<T> type) {
        return MAPPER.readValue(json, type);
    }

    public static Map<String, String> readMetadata(String json) {
        return json.equals("{}") ? Map.of() : METADATA.readValue(json);
    }

    private static <T> SimpleModule asText(Class<T> type, Function<String, T> parse) {
        return new SimpleModule(type.getName())
                .addSerializer(type, ToStringSerializer.instance)
                .addDeserializer(type, new ValueDeserializer<T>() {
                    @Override
                    public T deserialize(JsonParser in, DeserializationContext context) {
                        return parse.apply(in.getString());
                    }
                });
    }
}
