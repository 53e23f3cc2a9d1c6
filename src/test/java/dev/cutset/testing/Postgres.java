package dev.cutset.testing;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/**
 * A throwaway PostgreSQL server on a free loopback port, shared by the tests of one JVM. Its defaults are the awkward
 * ones: a collation that is not byte order, serializable transactions, and commits that do not wait for the disk.
 */
public final class Postgres implements AutoCloseable {
    public static final String USER = "cutset";
    public static final String PASSWORD = "catalog-password";

    private static final Path DEBIAN_VERSIONS = Path.of("/usr/lib/postgresql");
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final boolean ROOT = System.getProperty("user.name").equals("root");
    private static Postgres shared;

    /** An empty database that {@link #USER} owns. */
    public record Database(int port, String name) {
        public String url() {
            return "jdbc:postgresql://127.0.0.1:" + port + "/" + name;
        }

        /** As {@code name=value}: those that point a gateway at this database, and then the given ones. */
        public String[] settings(String... more) {
            return Stream.concat(
                            Stream.of(
                                    "spring.datasource.url=" + url(),
                                    "spring.datasource.username=" + USER,
                                    "spring.datasource.password=" + PASSWORD),
                            Stream.of(more))
                    .toArray(String[]::new);
        }

        public JdbcClient sql() {
            return JdbcClient.create(new DriverManagerDataSource(url(), USER, PASSWORD));
        }

        public Connection connect() throws SQLException {
            return DriverManager.getConnection(url(), USER, PASSWORD);
        }
    }

    private final Path programs;
    private final Path folder;
    private final int port;
    private Process server;
    private int databases;

    /** A standby of the given server, or a new one if that is null. */
    private Postgres(Path programs, Postgres primary) throws IOException {
        this.programs = programs;
        this.folder = Files.createTempDirectory("cutset-postgres");
        this.port = Ports.free();
        Path password = Files.writeString(folder.resolve("password"), PASSWORD);
        if (ROOT) {
            var owner = folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres");
            Files.setOwner(folder, owner);
            Files.setOwner(password, owner);
        }
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
        if (primary != null) {
            run(
                    "pg_basebackup",
                    "--pgdata=data",
                    "--no-sync",
                    "--checkpoint=fast",
                    "--write-recovery-conf",
                    "--dbname=host=127.0.0.1 user=postgres port=" + primary.port + " password=" + PASSWORD);
            start();
            return;
        }
        run(
                "initdb",
                "--no-sync",
                "--username=postgres",
                "--pwfile=password",
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--locale=C",
                "--locale-provider=icu",
                "--icu-locale=en-US-u-ka-shifted");
        start();
        administer("create role " + USER + " login password '" + PASSWORD + "'");
    }

    public static synchronized Postgres shared() throws IOException {
        if (shared == null) {
            shared = separate();
        }
        return shared;
    }

    /** A server that no other test uses. */
    public static Postgres separate() throws IOException {
        Optional<Path> programs = newestInstalled();
        Programs.requireThat(programs.isPresent(), "PostgreSQL is not installed under " + DEBIAN_VERSIONS);
        return new Postgres(programs.orElseThrow(), null);
    }

    public Postgres newStandby() throws IOException {
        return new Postgres(programs, this);
    }

    /** It follows no other server, so it stays as it was. */
    public void startAsStandby() throws IOException {
        Files.createFile(folder.resolve("data/standby.signal"));
        start();
    }

    public void promote() throws IOException {
        run("pg_ctl", "promote", "--wait");
    }

    public int port() {
        return port;
    }

    private static Optional<Path> newestInstalled() throws IOException {
        if (!Files.isDirectory(DEBIAN_VERSIONS)) {
            return Optional.empty();
        }
        try (Stream<Path> versions = Files.list(DEBIAN_VERSIONS)) {
            return versions.map(version -> version.resolve("bin"))
                    .filter(bin -> Files.isExecutable(bin.resolve("initdb")))
                    .max(Comparator.naturalOrder());
        }
    }

    public Database newDatabase() {
        return newDatabase("owner " + USER);
    }

    /** The options are those of {@code create database}. */
    public synchronized Database newDatabase(String options) {
        String name = "catalog" + ++databases;
        administer("create database " + name + " " + options);
        return new Database(port, name);
    }

    /** Runs a statement as the superuser. */
    public void administer(String sql) {
        try (Connection connection =
                        DriverManager.getConnection(new Database(port, "postgres").url(), "postgres", PASSWORD);
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        } catch (SQLException e) {
            throw new IllegalStateException(sql, e);
        }
    }

    public void start() throws IOException {
        server = launch(
                "postgres",
                "--port=" + port,
                "--listen_addresses=127.0.0.1",
                "--unix_socket_directories=",
                // A standby refuses every serializable transaction.
                "--default_transaction_isolation="
                        + (Files.exists(folder.resolve("data/standby.signal")) ? "read committed" : "serializable"),
                "--synchronous_commit=off");
        await().atMost(PATIENCE)
                .failFast(() -> requireThat(server.isAlive()))
                .ignoreExceptions()
                .untilAsserted(() -> administer("select 1"));
    }

    /** Stops as a crash would, without a checkpoint. */
    public void crash() throws IOException {
        run("pg_ctl", "stop", "--mode=immediate");
        awaitEnd(server);
    }

    @Override
    public void close() {
        try {
            if (server != null && server.isAlive()) {
                crash();
            }
            if (Files.exists(folder)) {
                Disks.wipe(folder);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void run(String program, String... arguments) throws IOException {
        Process process = launch(program, arguments);
        awaitEnd(process);
        requireThat(process.exitValue() == 0);
    }

    private void awaitEnd(Process process) throws IOException {
        try {
            requireThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException(e);
        }
    }

    private void requireThat(boolean wentWell) throws IOException {
        if (!wentWell) {
            throw new AssertionError("PostgreSQL failed:\n" + Files.readString(folder.resolve("log")));
        }
    }

    /** PostgreSQL refuses to run as root. */
    private Process launch(String program, String... arguments) throws IOException {
        List<String> command = new ArrayList<>();
        if (ROOT) {
            command.addAll(List.of(
                    Programs.require("setpriv").toString(), "--reuid=postgres", "--regid=postgres", "--init-groups"));
        }
        command.add(programs.resolve(program).toString());
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(
                        ProcessBuilder.Redirect.appendTo(folder.resolve("log").toFile()));
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().put("PGDATA", folder.resolve("data").toString());
        builder.environment().put("LC_ALL", "C");
        return builder.start();
    }
}
