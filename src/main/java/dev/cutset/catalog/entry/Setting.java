package dev.cutset.catalog.entry;

/** A cluster-wide value, such as whether repair is paused, or how far a job has come. Use it through a {@link SettingKey}. */
public record Setting(String name, String content) implements Entry {

    @Override
    public String entryId() {
        return name;
    }
}
