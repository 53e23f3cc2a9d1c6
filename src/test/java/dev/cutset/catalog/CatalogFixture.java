package dev.cutset.catalog;

import dev.cutset.TestCore;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** One gateway's catalog on a subclass's database, emptied before each test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class CatalogFixture {
    final QueryPlans plans = new QueryPlans();
    final SentStatements statements = new SentStatements();
    TestCore core;
    Catalog catalog;
    CatalogSnapshots snapshots;
    Entries some;

    abstract String[] settings() throws IOException;

    @BeforeAll
    void start(@TempDir Path folder) throws IOException {
        core = new TestCore(
                folder,
                new TestClock(),
                context -> List.of(plans, statements).forEach(context.getBeanFactory()::addBeanPostProcessor),
                settings());
        catalog = core.catalog();
        snapshots = core.bean(CatalogSnapshots.class);
    }

    @BeforeEach
    void empty() {
        snapshots.clear(ChangeReach.DATABASE);
        some = new Entries(1);
    }

    @AfterAll
    void stop() {
        if (core != null) {
            core.close();
        }
    }

    void put(Entry... entries) {
        put(List.of(entries));
    }

    void put(Collection<? extends Entry> entries) {
        catalog.update(transaction -> entries.forEach(transaction::put));
    }
}
