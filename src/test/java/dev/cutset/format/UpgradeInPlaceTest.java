package dev.cutset.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Postgres.Database;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** The first start on what release 1 left, and the starts after it. */
class UpgradeInPlaceTest {
    private static final byte[] LATER = Samples.bytes(1, 3000);

    private final TestClock clock = new TestClock();
    private Path folder;
    private List<FixtureObject> expected;

    @BeforeEach
    void copy(@TempDir Path temporary) throws IOException {
        folder = temporary;
        IntStream.range(0, 10).forEach(_ -> clock.nextSeed()); // the first seeds would repeat the fixture's ids
        FileSystemUtils.copyRecursively(FormatVersion1Test.FIXTURE.resolve("data"), folder);
        expected = Files.readAllLines(FormatVersion1Test.FIXTURE.resolve("objects.tsv")).stream()
                .map(FixtureObject::parse)
                .toList();
    }

    @Test
    void afterACleanStopAndThenFromAJournalAndALogOfBothFormats() throws IOException {
        assertUpgrades();
        assertThat(frameVersionsIn("journal")).containsExactly(1, 2);
        assertThat(frameVersionsIn("log")).containsExactly(1, 2);

        markAsKilled();
        assertStaysUpgraded();

        Disks.wipe(folder.resolve("catalog"));
        assertStaysUpgraded("cutset.recover=true");
    }

    @Test
    void afterACrash() throws IOException {
        markAsKilled();
        Files.writeString(folder.resolve("catalog/cutset.mv.db"), "whatever the crash left");

        assertUpgrades();
    }

    @Test
    void fromTheBackendsAlone() throws IOException {
        Disks.wipe(folder.resolve("catalog"));

        assertUpgrades("cutset.recover=true");
    }

    @Test
    void afterAKillThatLeftHalfOfTheNewSchema() throws Exception {
        onH2("alter table bucket add column id uuid");
        markAsKilled();

        assertUpgrades();
    }

    @Test
    void afterAnUpgradeThatFailedMidwayAndClosedH2InGoodOrder() throws Exception {
        onH2("create table pack (in_the_way integer)");
        assertThatThrownBy(() -> start("logging.level.org=off")).hasStackTraceContaining("already exists");

        assertUpgrades();
    }

    @Test
    void onPostgresTheFormatWaitsUntilTheLastGatewayOfRelease1HasGone() throws Exception {
        Database database = release1Database();
        addLiveGatewayOfRelease1(database);
        try (TestCore core = start(database.settings())) {
            writeLater(core);
            assertThat(core.bean(StoredFormat.class).isCurrent()).isFalse();
            assertThat(core.catalog().settings().get(SettingTable.FORMAT)).isEmpty();
            assertThat(frameVersionsIn("log")).containsExactly(1);
            assertHoldsEverything(core);

            clock.advance(Duration.ofSeconds(31));
            core.bean(StoredFormat.class).step();
            writeLater(core);

            assertIsUpgraded(core);
            assertThat(frameVersionsIn("log")).contains(2);
        }
    }

    @Test
    void onPostgresEveryLiveGatewayMustReportThatItKnowsTheFormat() throws Exception {
        Database database = release1Database();
        UUID old = addLiveGatewayOfRelease1(database);
        try (TestCore first = start(database.settings());
                TestCore second = start(database.settings())) {
            first.bean(StoredFormat.class).step();
            assertThat(first.bean(StoredFormat.class).isCurrent()).isFalse();
            assertThat(second.bean(StoredFormat.class).isCurrent()).isFalse();

            database.sql().sql("delete from lease where id = ?").param(old).update();
            assertThat(first.catalog().leases().held(Lease.LeasePurpose.GATEWAY, clock.instant(), 10))
                    .hasSize(2);
            first.bean(StoredFormat.class).step();
            second.bean(StoredFormat.class).step();
            writeLater(first);

            assertIsUpgraded(first);
            assertIsUpgraded(second);
        }
    }

    private void assertUpgrades(String... settings) throws IOException {
        try (TestCore core = start(settings)) {
            assertThat(FixtureObject.everythingIn(core)).isEqualTo(expected);
            writeLater(core);
            assertIsUpgraded(core);
        }
    }

    private void assertStaysUpgraded(String... settings) throws IOException {
        try (TestCore core = start(settings)) {
            assertIsUpgraded(core);
        }
    }

    private static void writeLater(TestCore core) throws IOException {
        core.bucket("later", "reed-solomon(3,2,2,1)");
        core.put("later", "key", LATER);
        core.settle();
    }

    private void assertIsUpgraded(TestCore core) throws IOException {
        assertThat(core.bean(StoredFormat.class).isCurrent()).isTrue();
        assertThat(core.catalog().settings().get(SettingTable.FORMAT)).contains(2);
        assertHoldsEverything(core);
    }

    /** Packing may change an object's code, but nothing that a client sees. */
    private void assertHoldsEverything(TestCore core) throws IOException {
        assertThat(FixtureObject.everythingIn(core))
                .filteredOn(object -> !object.bucket().equals("later"))
                .usingRecursiveFieldByFieldElementComparatorIgnoringFields("codes")
                .isEqualTo(expected);
        assertThat(core.get("later", "key")).isEqualTo(LATER);
        assertThat(core.catalog().objects().totalUsage().objects()).isEqualTo(expected.size() + 1);
    }

    private TestCore start(String... settings) {
        return new TestCore(folder, clock, _ -> {}, settings);
    }

    private void markAsKilled() throws IOException {
        Files.createFile(folder.resolve("catalog/journal/running"));
    }

    private Connection connectToH2() throws SQLException {
        return DriverManager.getConnection("jdbc:h2:file:" + folder.resolve("catalog/cutset"));
    }

    private void onH2(String sql) throws SQLException {
        try (Connection h2 = connectToH2();
                Statement statement = h2.createStatement()) {
            statement.execute(sql);
        }
    }

    /** Release 1's schema with the fixture's rows. The H2 catalog goes. */
    private Database release1Database() throws IOException, SQLException {
        Database database = Postgres.shared().newDatabase();
        Flyway.configure()
                .dataSource(database.url(), Postgres.USER, Postgres.PASSWORD)
                .target("1")
                .load()
                .migrate();
        database.sql().sql("delete from head").update();
        List<String> tables = database.sql()
                .sql("select tablename from pg_tables where schemaname = 'public' and tablename not like 'flyway%'")
                .query(String.class)
                .list();
        try (Connection h2 = connectToH2();
                Connection postgres = database.connect()) {
            for (String table : tables) {
                copyRows(table, h2, postgres);
            }
        }
        Disks.wipe(folder.resolve("catalog"));
        return database;
    }

    private static void copyRows(String table, Connection from, Connection to) throws SQLException {
        try (Statement select = from.createStatement();
                ResultSet rows = select.executeQuery("select * from " + table)) {
            int columns = rows.getMetaData().getColumnCount();
            String marks = String.join(", ", Collections.nCopies(columns, "?"));
            try (PreparedStatement insert = to.prepareStatement("insert into " + table + " values (" + marks + ")")) {
                while (rows.next()) {
                    for (int column = 1; column <= columns; column++) {
                        insert.setObject(column, rows.getObject(column));
                    }
                    insert.executeUpdate();
                }
            }
        }
    }

    /** All that the others see of it is the lease that it renews. */
    private UUID addLiveGatewayOfRelease1(Database database) {
        UUID gateway = new UUID(1, 1);
        database.sql()
                .sql("insert into lease values (?, 'GATEWAY', ?, ?, 0, '77')")
                .params(gateway, gateway, clock.instant().plusSeconds(30).atOffset(ZoneOffset.UTC))
                .update();
        return gateway;
    }

    /** Of the first frame of each file in the folders of that name. Release 1 refuses any but 1 by name. */
    private Set<Integer> frameVersionsIn(String folderName) throws IOException {
        Set<Integer> versions = new TreeSet<>();
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file :
                    all.filter(found -> found.getParent().endsWith(folderName)).toList()) {
                if (Files.size(file) > 0) {
                    versions.add(ByteBuffer.wrap(Files.readAllBytes(file)).getInt());
                }
            }
        }
        return versions;
    }
}
