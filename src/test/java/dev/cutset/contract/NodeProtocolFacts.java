package dev.cutset.contract;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.backend.node.wire.DiskOperations;
import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.backend.node.wire.FrameWriter;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.RemoteFailure;
import dev.cutset.repair.remote.RepairOperations;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.RecordComponent;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.core.ResolvableType;
import org.springframework.util.ReflectionUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** What travels between gateways and nodes: paths, frames, and the fields of each question and answer. */
final class NodeProtocolFacts {
    /** The SHA-256 of {@link TestNode#SECRET}, written out because how it is derived is part of the protocol. */
    private static final String TOKEN = "3a80415a4ad9e175a23d8eba3196c82531929360290bedeeb93eaa656cccc8c2";

    private static final List<NodeOperation<?, ?>> OPERATIONS = Stream.of(DiskOperations.class, RepairOperations.class)
            .flatMap(holder -> Stream.of(holder.getFields()))
            .filter(field -> field.getType() == NodeOperation.class)
            .<NodeOperation<?, ?>>map(field -> (NodeOperation<?, ?>) ReflectionUtils.getField(field, null))
            .toList();

    private final List<String> facts = new ArrayList<>();

    private NodeProtocolFacts() {}

    static List<String> servedAt(TestNode node, String disk) throws IOException {
        var protocol = new NodeProtocolFacts();
        for (var operation : OPERATIONS) {
            if (serves(node, operation.pathOn(disk))) {
                protocol.facts.add(operation.name() + " is POST " + operation.pathOn("{}"));
            }
            protocol.addValue(operation.name() + " question", ResolvableType.forClass(operation.question()));
            protocol.addValue(operation.name() + " answer", ResolvableType.forClass(operation.answer()));
        }
        protocol.addValue("failure", ResolvableType.forClass(RemoteFailure.class));
        protocol.addFrames();
        return protocol.facts;
    }

    /** An empty body is a 400 only once the secret and the operation have been found good. */
    private static boolean serves(TestNode node, String path) {
        var request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + node.port() + path))
                .timeout(Gateway.PATIENCE)
                .header("Authorization", "Bearer " + TOKEN)
                .POST(BodyPublishers.noBody());
        return Gateway.send(request, BodyHandlers.discarding()).statusCode() == 400;
    }

    private void addValue(String where, ResolvableType type) {
        Class<?> raw = type.toClass();
        if (raw == Optional.class) {
            facts.add(where + " may be null");
            addValue(where, type.getGeneric(0));
        } else if (raw == List.class) {
            addValue(where + "[]", type.getGeneric(0));
        } else if (raw.isEnum()) {
            Stream.of(raw.getEnumConstants()).forEach(constant -> facts.add(where + " = " + constant));
        } else if (raw.isPrimitive() || raw == Integer.class) {
            facts.add(where + ": " + (raw == Integer.class ? "int" : raw.getName()));
        } else if (isMessage(raw)) {
            for (RecordComponent field : raw.getRecordComponents()) {
                addValue(where + "." + field.getName(), ResolvableType.forType(field.getGenericType()));
            }
        } else {
            facts.add(where + ": text");
        }
    }

    /** Other records, such as a shard's id, travel as text. The example messages hold their forms. */
    private static boolean isMessage(Class<?> type) {
        return type == RemoteFailure.class
                || type.getEnclosingClass() == DiskOperations.class
                || type.getEnclosingClass() == RepairOperations.class;
    }

    /** One body with a frame of each kind, since each checksum also covers the frames before it. */
    private void addFrames() throws IOException {
        var body = new ByteArrayOutputStream();
        var writer = new FrameWriter(body);
        writer.message(JsonMapper.shared().createObjectNode());
        addFrame("1, the message {},", writer, body);
        writer.data(MemorySegment.ofArray("abc".getBytes(UTF_8)));
        addFrame("2, the data abc,", writer, body);
        writer.failure(new IOException("x"));
        addFrame("3, the failure x,", writer, body);
        facts.add("frame of data holds up to " + FrameWriter.PIECE_BYTES + " bytes");
    }

    private void addFrame(String what, FrameWriter writer, ByteArrayOutputStream body) throws IOException {
        writer.flush();
        facts.add("frame " + what + " is " + HexFormat.of().formatHex(body.toByteArray()));
        body.reset();
    }

    /**
     * Reads an example such as {@code size answer {"bytes":1}} as this build would, and writes it again. It comes back
     * the same unless a field or a text form has changed, or the reader now insists on a field that the example lacks.
     */
    static String echo(String example) {
        String[] words = example.split(" ", 3);
        var operation =
                OPERATIONS.stream().filter(each -> each.name().equals(words[0])).findFirst();
        if (operation.isEmpty()) {
            return "no such operation";
        }
        Class<?> type = words[1].equals("question")
                ? operation.get().question()
                : operation.get().answer();
        try {
            JsonNode sent = JsonMapper.shared().readTree(words[2]);
            JsonNode returned = transmit(transmit(sent, type), JsonNode.class);
            return words[0] + " " + words[1] + " " + fieldsKnownTo(sent, returned);
        } catch (IOException e) {
            return "refused: " + e.getMessage();
        }
    }

    private static <T> T transmit(Object message, Class<T> type) throws IOException {
        var body = new ByteArrayOutputStream();
        var writer = new FrameWriter(body);
        writer.message(message);
        writer.flush();
        return new FrameReader(new ByteArrayInputStream(body.toByteArray())).message(type);
    }

    /** An old reader ignores new fields, and the order of all. */
    private static JsonNode fieldsKnownTo(JsonNode old, JsonNode current) {
        if (old.isObject() && current.isObject()) {
            ObjectNode known = JsonMapper.shared().createObjectNode();
            for (String name : old.propertyNames()) {
                if (current.has(name)) {
                    known.set(name, fieldsKnownTo(old.get(name), current.get(name)));
                }
            }
            return known;
        }
        if (current.isArray()) {
            var known = JsonMapper.shared().createArrayNode();
            for (int i = 0; i < current.size(); i++) {
                known.add(fieldsKnownTo(old.path(i), current.get(i)));
            }
            return known;
        }
        return current;
    }
}
