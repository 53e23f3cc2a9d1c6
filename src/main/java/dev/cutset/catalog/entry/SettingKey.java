package dev.cutset.catalog.entry;

/** The name of a setting, and the type of what it holds. A name that ends in a dot stands for a family of settings. */
public record SettingKey<T>(String name, TextForm<T> form) {
    public static <T> SettingKey<T> of(String name, Class<T> type) {
        return new SettingKey<>(name, TextForm.json(type));
    }

    /** One of the family. */
    public SettingKey<T> member(Object suffix) {
        return new SettingKey<>(name + suffix, form);
    }

    public Setting holding(T value) {
        return new Setting(name, form.write(value));
    }
}
