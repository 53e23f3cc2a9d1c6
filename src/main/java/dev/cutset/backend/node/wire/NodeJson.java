package dev.cutset.backend.node.wire;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.PlanKey;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.Optional;
import java.util.function.Function;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;

/**
 * Messages as JSON. Shards, codes, plans, markers and footers travel in the text forms that storage uses, and are
 * checked by the same parsers. Unknown fields are ignored, so that a later release can add some within a version.
 */
final class NodeJson {
    private static final JsonMapper MAPPER = JsonMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
            .changeDefaultNullHandling(_ -> JsonSetter.Value.forValueNulls(Nulls.FAIL, Nulls.FAIL))
            .withConfigOverride(Optional.class, type -> type.setNullHandling(JsonSetter.Value.forValueNulls(Nulls.SET)))
            .addModule(textForms())
            .build();

    private interface TextParser<T> {
        T parse(String text) throws IOException;
    }

    private NodeJson() {}

    static byte[] write(Object message) {
        return MAPPER.writeValueAsBytes(message);
    }

    static <T> T read(byte[] bytes, int length, Class<T> type) throws GarbledException {
        try {
            return Optional.ofNullable(MAPPER.readValue(bytes, 0, length, type))
                    .orElseThrow(() -> new GarbledException("it is null"));
        } catch (JacksonException e) {
            Throwable cause = e.getCause();
            throw new GarbledException(RemoteFailure.printable(String.valueOf(
                    cause instanceof IllegalArgumentException ? cause.getMessage() : e.getOriginalMessage())));
        }
    }

    private static SimpleModule textForms() {
        SimpleModule forms = new SimpleModule();
        add(forms, ShardId.class, ShardId::toString, ShardId::parse);
        add(forms, PlanKey.class, PlanKey::toString, PlanKey::parse);
        add(forms, Geometry.class, NodeJson::textOf, NodeJson::geometry);
        add(
                forms,
                IdentityMarker.class,
                marker -> new String(marker.encode(), StandardCharsets.UTF_8),
                text -> IdentityMarker.decode(text.getBytes(StandardCharsets.UTF_8)));
        add(
                forms,
                Footer.class,
                footer -> Base64.getEncoder().encodeToString(footer.encode()),
                text -> Footer.decode(Base64.getDecoder().decode(text)));
        return forms;
    }

    private static String textOf(Geometry geometry) {
        return geometry.code().spec() + " " + geometry.size() + " " + geometry.fullWidth();
    }

    private static Geometry geometry(String text) {
        String[] parts = text.split(" ", 4);
        if (parts.length != 3) {
            throw new IllegalArgumentException("a geometry is a code, a size and a width");
        }
        return new Geometry(CodeSpec.parse(parts[0]), Long.parseLong(parts[1]), Integer.parseInt(parts[2]));
    }

    private static <T> void add(SimpleModule forms, Class<T> type, Function<T, String> printer, TextParser<T> parser) {
        forms.addSerializer(type, new ValueSerializer<T>() {
            @Override
            public void serialize(T value, JsonGenerator out, SerializationContext context) {
                out.writeString(printer.apply(value));
            }
        });
        forms.addDeserializer(type, new ValueDeserializer<T>() {
            @Override
            public T deserialize(JsonParser in, DeserializationContext context) {
                try {
                    return parser.parse(context.readValue(in, String.class));
                } catch (IOException e) {
                    throw new IllegalArgumentException(e.getMessage(), e);
                }
            }
        });
    }
}
