package dev.cutset.catalog.entry;

/** A cluster-wide value, such as whether repair is paused, or how far a job has come. */
public record Setting(String name, String content) implements Entry {
    /** A setting that holds a record, as JSON. */
    public static Setting of(String name, Record value) {
        return new Setting(name, EntryJson.write(value));
    }

    public <T extends Record> T as(Class<T> type) {
        return EntryJson.read(content, type);
    }

    @Override
    public String entryId() {
        return name;
    }
}
