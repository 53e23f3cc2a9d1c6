package dev.cutset.cli.output;

import dev.cutset.cli.client.AdminReply;
import java.util.LinkedHashMap;
import java.util.Map;

/** The fields of one answer, a line each, beside their labels. */
public final class DetailList {
    private final AdminReply reply;
    private final Map<String, String> lines = new LinkedHashMap<>();

    public DetailList(AdminReply reply) {
        this.reply = reply;
    }

    public DetailList line(String label, String value) {
        lines.put(label, value.isEmpty() ? ShownValues.NONE : value);
        return this;
    }

    public DetailList text(String label, String field) {
        return line(label, reply.text(field));
    }

    /** Leaves the line out if the field is empty. */
    public DetailList textIfAny(String label, String field) {
        return reply.text(field).isEmpty() ? this : text(label, field);
    }

    public DetailList count(String label, String field) {
        return line(label, ShownValues.count(reply, field));
    }

    public DetailList bytes(String label, String field) {
        return line(label, ShownValues.bytes(reply, field));
    }

    public DetailList moment(String label, String field) {
        return line(label, ShownValues.moment(reply, field));
    }

    public DetailList yesOrNo(String label, String field) {
        return line(label, ShownValues.yesOrNo(reply.is(field)));
    }

    public void print(Terminal terminal) {
        int width = lines.keySet().stream().mapToInt(String::length).max().orElse(0);
        lines.forEach((label, value) -> terminal.say(label + " ".repeat(width + 2 - label.length()) + value));
    }
}
