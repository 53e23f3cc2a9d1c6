package dev.cutset.catalog;

import com.zaxxer.hikari.HikariDataSource;
import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.commit.CommitDurability;
import dev.cutset.catalog.h2.CatalogFolder;
import dev.cutset.catalog.h2.H2Pool;
import dev.cutset.catalog.h2.H2Probe;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.postgres.PostgresProbe;
import dev.cutset.catalog.postgres.PostgresServer;
import dev.cutset.catalog.table.CatalogDatabase;
import dev.cutset.catalog.table.QueryGuard;
import dev.cutset.chore.StartRefusedException;
import java.sql.SQLException;
import java.time.Clock;
import java.util.function.BooleanSupplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.flyway.autoconfigure.FlywayConfigurationCustomizer;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.boot.persistence.autoconfigure.EntityScan;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.data.repository.config.BootstrapMode;
import org.springframework.util.StringUtils;

/** Opens the journal before the database and closes it after, since it decides whether H2's file can be trusted. */
@Configuration(proxyBeanMethods = false)
@EntityScan
// Parsing a table's queries waits for its first use, so that the start does not.
@EnableJpaRepositories(
        considerNestedRepositories = true,
        enableDefaultTransactions = false,
        bootstrapMode = BootstrapMode.LAZY)
@EnableConfigurationProperties(PostgresSettings.class)
class CatalogConfiguration {
    @Bean
    static QueryGuard queryGuard(BeanFactory beans) {
        return new QueryGuard(beans);
    }

    @Bean
    @DependsOnDatabaseInitialization
    CatalogDatabase catalogDatabase(DataSource source, DataSourceProperties database, Clock clock) {
        // A kept connection would let the writer into an H2 that is being rebuilt.
        BooleanSupplier keepsConnection =
                () -> source instanceof H2Pool pool && pool.getMaximumPoolSize() > 2 && !pool.isDown();
        return new CatalogDatabase(source, PostgresServer.isNamedBy(database), keepsConnection, clock);
    }

    @Bean
    DatabaseProbe databaseProbe(
            DataSource source, DataSourceProperties database, PostgresSettings settings, CatalogFolder folder)
            throws SQLException {
        return PostgresServer.isNamedBy(database)
                ? new PostgresProbe(
                        new PostgresServer(database, settings).unpooled(), source.unwrap(HikariDataSource.class))
                : new H2Probe(source.unwrap(H2Pool.class), folder);
    }

    @Bean
    CatalogFolder catalogFolder(@Value("${cutset.data-dir}") String dataDir) {
        return CatalogFolder.under(dataDir);
    }

    @Bean
    CommitDurability durability(DataSourceProperties database, CatalogFolder folder, FileLayer files) {
        if (PostgresServer.isNamedBy(database)) {
            return new CommitDurability(null);
        }
        String url = configuredUrl(database);
        if (url != null && !url.startsWith("jdbc:h2:")) {
            throw new StartRefusedException("spring.datasource.url must start with jdbc:postgresql: or jdbc:h2:");
        }
        return new CommitDurability(folder.openJournal(files));
    }

    @Bean
    @ConfigurationProperties("spring.datasource.hikari")
    HikariDataSource dataSource(
            DataSourceProperties database,
            CatalogFolder folder,
            PostgresSettings settings,
            CommitDurability durability) {
        Journal journal = durability.journal();
        if (journal != null) {
            String url = configuredUrl(database);
            return new H2Pool(url == null ? folder.h2Url() : url, database, journal);
        }
        PostgresServer server = new PostgresServer(database, settings);
        server.requireUsable();
        return server.newPool();
    }

    @Bean
    FlywayConfigurationCustomizer migrationConnections(DataSourceProperties database, PostgresSettings settings) {
        return flyway -> {
            if (PostgresServer.isNamedBy(database)) {
                flyway.dataSource(new PostgresServer(database, settings).unpooled());
            }
        };
    }

    private static @Nullable String configuredUrl(DataSourceProperties database) {
        return StringUtils.hasText(database.getUrl()) ? database.getUrl() : null;
    }
}
