package dev.cutset.admin.api;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import dev.cutset.admin.http.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.exc.UnrecognizedPropertyException;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a request's body as JSON whatever its content type, since {@code curl -d} calls it a form. Nothing is ignored or
 * rounded: a misspelt field would otherwise give a bucket another code than the one asked for.
 */
final class JsonBody {
    private static final int MAX_BYTES = 128 * 1024;
    private static final JsonMapper STRICT = JsonMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .changeDefaultNullHandling(_ -> JsonSetter.Value.forContentNulls(Nulls.FAIL))
            .build();

    private JsonBody() {}

    /** No body at all, or just {@code null}, is an object without fields. */
    static <T extends Record> T read(InputStream body, Class<T> type) throws IOException {
        byte[] bytes = bytesOf(body);
        JsonNode json;
        try {
            json = new String(bytes, StandardCharsets.UTF_8).isBlank()
                    ? STRICT.createObjectNode()
                    : STRICT.readTree(bytes);
        } catch (JacksonException e) {
            throw new BadInputException(
                    "The body is not valid JSON" + (holdsSecret(type) ? "." : ": " + e.getOriginalMessage()));
        }
        if (json.isNull()) {
            json = STRICT.createObjectNode();
        }
        if (!json.isObject()) {
            throw new BadInputException("The body must be a JSON object. " + fieldsOf(type));
        }
        try {
            return STRICT.treeToValue(json, type);
        } catch (UnrecognizedPropertyException e) {
            throw new BadInputException("There is no field \"" + e.getPropertyName() + "\". " + fieldsOf(type));
        } catch (JacksonException e) {
            String field =
                    e.getPath().isEmpty() ? "A field" : e.getPath().getFirst().getPropertyName();
            throw new BadInputException(field + " must be " + expected(type, field)
                    + (holdsSecret(type) ? "" : ", but is " + json.path(field)) + ".");
        }
    }

    /** For a document that is kept as it was written. */
    static String text(InputStream body) throws IOException {
        try {
            return StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytesOf(body)))
                    .toString()
                    .replaceFirst("^\uFEFF", "");
        } catch (CharacterCodingException e) {
            throw new BadInputException("The body is not valid UTF-8.");
        }
    }

    private static byte[] bytesOf(InputStream body) throws IOException {
        byte[] bytes = body.readNBytes(MAX_BYTES + 1);
        if (bytes.length > MAX_BYTES) {
            throw new BadInputException("The body is larger than " + MAX_BYTES + " bytes.");
        }
        return bytes;
    }

    /** A refusal of such a body quotes none of it. */
    private static boolean holdsSecret(Class<? extends Record> type) {
        return Stream.of(type.getRecordComponents())
                .anyMatch(component -> component.getName().equals("secretKey"));
    }

    private static String fieldsOf(Class<? extends Record> type) {
        return Stream.of(type.getRecordComponents())
                .map(RecordComponent::getName)
                .collect(Collectors.joining(", ", "The fields are ", "."));
    }

    private static String expected(Class<? extends Record> type, String field) {
        return Stream.of(type.getRecordComponents())
                .filter(component -> component.getName().equals(field))
                .map(component -> switch (component
                        .getGenericType()
                        .getTypeName()
                        .replaceAll("java\\.\\w+\\.", "")) {
                    case "Integer" -> "a whole number of at most 9 digits";
                    case "Long" -> "a whole number";
                    case "Boolean" -> "true or false";
                    case "Double" -> "a number";
                    case "List<Integer>" -> "a list of whole numbers";
                    case "List<List<Integer>>" -> "a list of pairs, such as [[2, 4]]";
                    case "List<String>" -> "a list of strings";
                    default -> "a string";
                })
                .findFirst()
                .orElse("of another type");
    }
}
