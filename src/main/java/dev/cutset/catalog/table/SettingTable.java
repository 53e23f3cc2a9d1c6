package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The cluster-wide settings. */
@Component
public final class SettingTable extends EntryTable<Setting> {
    private final SettingQueries rows;

    SettingTable(EntityManager entities, SettingQueries rows) {
        super(entities, Setting.class, SettingRow.class, SettingRow::new, name -> name);
        this.rows = rows;
    }

    public Optional<Setting> find(String name) {
        return withKey(name);
    }

    public <T> Optional<T> get(SettingKey<T> key) {
        return find(key.name()).map(setting -> key.form().read(setting.content()));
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
    public List<Setting> scan(@Nullable Setting after, int limit) {
        return entries(rows.findByNameGreaterThanOrderByName(after == null ? "" : after.name(), Limit.of(limit)));
    }

    interface SettingQueries extends Repository<SettingRow, String> {
        List<SettingRow> findByNameStartingWithOrderByName(String prefix);

        List<SettingRow> findByNameGreaterThanOrderByName(String name, Limit limit);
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
