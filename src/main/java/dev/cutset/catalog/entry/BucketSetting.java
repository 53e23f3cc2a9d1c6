package dev.cutset.catalog.entry;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;

/**
 * The name of one part of a bucket's configuration, and the type of what it holds. Both are a stored format. Requests read
 * these, so each text is parsed once and its value is shared: the type must be immutable.
 */
public final class BucketSetting<T> {
    private static final int MAX_CACHED_CHARS = 2 << 20;
    private static final int OVERHEAD_CHARS = 200;

    private final String name;
    private final TextForm<T> form;
    private final LoadingCache<String, T> parsed;

    public BucketSetting(String name, TextForm<T> form) {
        this.name = name;
        this.form = form;
        this.parsed = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(MAX_CACHED_CHARS)
                .<String, T>weigher((text, _) -> text.length() + OVERHEAD_CHARS)
                .build(form::read);
    }

    public static <T> BucketSetting<T> of(String name, Class<T> type) {
        return new BucketSetting<>(name, TextForm.json(type));
    }

    public String name() {
        return name;
    }

    String write(T value) {
        return form.write(value);
    }

    T read(String text) {
        return parsed.get(text);
    }
}
