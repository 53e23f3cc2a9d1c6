package dev.cutset.cli.output;

import dev.cutset.cli.client.AdminReply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Rows of an answer in aligned columns, under a line of headings. */
public final class TextTable {
    private record TableColumn(String heading, boolean flushRight, Function<AdminReply, String> cell) {}

    private final List<TableColumn> columns = new ArrayList<>();

    public TextTable text(String heading, String field) {
        return text(heading, row -> row.text(field));
    }

    public TextTable text(String heading, Function<AdminReply, String> cell) {
        columns.add(new TableColumn(heading, false, cell));
        return this;
    }

    public TextTable count(String heading, String field) {
        return figure(heading, row -> ShownValues.count(row, field));
    }

    public TextTable bytes(String heading, String field) {
        return figure(heading, row -> ShownValues.bytes(row, field));
    }

    public TextTable moment(String heading, String field) {
        return text(heading, row -> ShownValues.moment(row, field));
    }

    public TextTable figure(String heading, Function<AdminReply, String> cell) {
        columns.add(new TableColumn(heading, true, cell));
        return this;
    }

    /** A table without rows gives way to the sentence {@code ifNone}. */
    public void print(Terminal terminal, List<AdminReply> rows, String ifNone) {
        if (rows.isEmpty()) {
            terminal.say(ifNone);
            return;
        }
        List<List<String>> lines = new ArrayList<>();
        lines.add(columns.stream().map(TableColumn::heading).toList());
        for (AdminReply row : rows) {
            lines.add(columns.stream()
                    .map(column -> Terminal.printable(column.cell().apply(row)))
                    .map(cell -> cell.isEmpty() ? ShownValues.NONE : cell)
                    .toList());
        }
        int[] widths = new int[columns.size()];
        for (List<String> line : lines) {
            for (int i = 0; i < widths.length; i++) {
                widths[i] = Math.max(widths[i], line.get(i).length());
            }
        }
        lines.forEach(line -> terminal.say(aligned(line, widths)));
    }

    private String aligned(List<String> cells, int[] widths) {
        List<String> padded = new ArrayList<>();
        for (int i = 0; i < widths.length; i++) {
            String padding = " ".repeat(widths[i] - cells.get(i).length());
            padded.add(columns.get(i).flushRight() ? padding + cells.get(i) : cells.get(i) + padding);
        }
        return String.join("  ", padded).stripTrailing();
    }
}
