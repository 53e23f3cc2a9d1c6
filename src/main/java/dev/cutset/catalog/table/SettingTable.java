package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The cluster-wide settings. */
@Component
public final class SettingTable extends EntryTable<Setting> {
    /** The cluster's stored format, 1 if it is not set. The head row follows it: see {@link Outbox}. */
    public static final SettingKey<Integer> FORMAT = SettingKey.of("format", Integer.class);

    /** Drawn anew with each change to users, groups, policies and keys. */
    public static final SettingKey<UUID> ACCESS_REVISION = SettingKey.of("access.revision", UUID.class);

    private static final RowKey FORMAT_ROW = new RowKey(FORMAT.name());
    private static final RowKey ACCESS_REVISION_ROW = new RowKey(ACCESS_REVISION.name());

    private final SettingQueries rows;
    private final Outbox outbox;
    private final CommittedCache<SettingKey<UUID>, UUID> revision;

    SettingTable(CatalogDatabase database, SettingQueries rows, Outbox outbox) {
        super(database, Setting.class, SettingRow.class, SettingRow::new, name -> name);
        this.rows = rows;
        this.outbox = outbox;
        this.revision = new CommittedCache<>(database);
    }

    public Optional<Setting> find(String name) {
        return withKey(name);
    }

    public <T> Optional<T> get(SettingKey<T> key) {
        return find(key.name()).map(setting -> key.form().read(setting.content()));
    }

    /** Every request with a key other than root's asks for it, so a lone gateway answers from memory. */
    public Optional<UUID> accessRevision() {
        return revision.get(ACCESS_REVISION, this::get);
    }

    public long count(SettingKey<?> family) {
        return rows.countByNameStartingWith(family.name());
    }

    /** The members of a family, by what follows its name. */
    public <T> Map<String, T> members(SettingKey<T> family) {
        Map<String, T> members = new LinkedHashMap<>();
        for (Setting setting : startingWith(family.name())) {
            members.put(
                    setting.name().substring(family.name().length()),
                    family.form().read(setting.content()));
        }
        return members;
    }

    public List<Setting> startingWith(String prefix) {
        return entries(rows.findByNameStartingWithOrderByName(prefix));
    }

    @Override
    void set(BatchOverlay batch, RowKey key, @Nullable Setting setting) {
        super.set(batch, key, setting);
        if (key.equals(FORMAT_ROW)) {
            outbox.setFormat(setting == null ? 1 : FORMAT.form().read(setting.content()));
        } else if (key.equals(ACCESS_REVISION_ROW)) {
            revision.noteChange();
        }
    }

    @Override
    public void clear() {
        revision.noteChange();
        super.clear();
        outbox.setFormat(1);
    }

    interface SettingQueries extends Repository<SettingRow, String> {
        List<SettingRow> findByNameStartingWithOrderByName(String prefix);

        long countByNameStartingWith(String prefix);
    }

    @Entity(name = "SettingRow")
    @Table(name = "setting")
    static class SettingRow implements EntryRow<Setting> {
        @Id
        String name;

        String content;

        @Override
        public Setting entry() {
            return new Setting(name, content);
        }

        @Override
        public void set(Setting entry) {
            name = entry.name();
            content = entry.content();
        }
    }
}
