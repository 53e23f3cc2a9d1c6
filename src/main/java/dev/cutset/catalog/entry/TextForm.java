package dev.cutset.catalog.entry;

import java.util.function.Function;

/** How a value is written where the catalog holds text: in a setting, or in the note of a lease. */
public record TextForm<T>(Function<T, String> writer, Function<String, T> reader) {
    /** The record's components are then a stored format: never rename one. */
    public static <T> TextForm<T> json(Class<T> type) {
        return new TextForm<>(EntryJson::write, text -> EntryJson.read(text, type));
    }

    public String write(T value) {
        return writer.apply(value);
    }

    public T read(String text) {
        return reader.apply(text);
    }

    /** PostgreSQL's text cannot hold NUL. Keys are bytes and metadata is JSON, so neither loses one. */
    public static String storable(String text) {
        return text.replace('\0', '\uFFFD');
    }
}
