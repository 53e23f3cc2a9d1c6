package dev.cutset;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.directory.DirectoryBackend;
import dev.cutset.blob.BlobStore;
import dev.cutset.blob.Md5;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.chore.Chore;
import dev.cutset.chore.ChoreRunner;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RandomIds;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.ScrubStatus;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.Uploads;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.object.pack.PutGroups.SmallPut;
import dev.cutset.object.pack.Repacker;
import dev.cutset.object.planning.CodeChoice;
import dev.cutset.shard.BlobLabel;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.UnsyncedFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.flyway.autoconfigure.FlywayAutoConfiguration;
import org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.Ordered;

/**
 * A gateway without ports, on unsynced files and a real H2. Its clock stands still, its ids are seeded, its chores run only
 * when a test steps them, and each directory backend is a {@link FaultyBackend}.
 */
public final class TestCore implements AutoCloseable {
    private static final int MAX_ROUNDS = 10_000;
    /** What outlasts a simulated kill. Every other bean of the product is a service, wherever its class lies. */
    private static final Pattern OUTLASTS_A_KILL = Pattern.compile(
            "dev\\.cutset\\.((catalog|backend|shard|coding)\\..*|.*(Settings|Configuration|RootKeys|ChoreRunner))");

    /** Each start resets the JVM's one Logback context. Past that step, starts may overlap. */
    private static final ReentrantLock LOGGING_SET_UP = new ReentrantLock();

    @Import(CoreConfiguration.class)
    @ImportAutoConfiguration({
        DataSourceAutoConfiguration.class,
        FlywayAutoConfiguration.class,
        HibernateJpaAutoConfiguration.class,
        TransactionAutoConfiguration.class
    })
    static class Application {}

    public final TestClock clock;
    public final Path dataDir;
    private final Consumer<GenericApplicationContext> beans;
    private final List<String> settings;
    private final RandomIds ids;
    private final List<String> services = new ArrayList<>();
    private ConfigurableApplicationContext context;

    /** Settings are given as {@code name=value}. */
    public TestCore(Path dataDir, String... settings) {
        this(dataDir, new TestClock(), _ -> {}, settings);
    }

    public TestCore(Path dataDir, TestClock clock, Consumer<GenericApplicationContext> beans, String... settings) {
        this.dataDir = dataDir;
        this.clock = clock;
        this.beans = beans;
        this.settings = List.of(settings);
        this.ids = new RandomIds(new SplittableRandom(clock.nextSeed()));
        start();
    }

    private TestCore(TestCore first, Consumer<GenericApplicationContext> beans) {
        this.dataDir = first.dataDir;
        this.clock = first.clock;
        this.beans = beans;
        this.settings = first.settings;
        this.ids = first.ids;
        GenericApplicationContext own = new AnnotationConfigApplicationContext();
        own.setParent(first.context);
        beans.accept(own);
        own.refresh();
        for (String name : first.services()) {
            own.registerBeanDefinition(
                    name,
                    ((AbstractBeanDefinition) first.context.getBeanFactory().getBeanDefinition(name))
                            .cloneBeanDefinition());
        }
        this.context = own;
    }

    /** A second set of services on this one's catalog, which {@link #restartServices} starts. Its beans hide those of the same name. */
    public TestCore withServicesOfItsOwn(Consumer<GenericApplicationContext> ownBeans) {
        return new TestCore(this, ownBeans);
    }

    /** Stops cleanly, if it is running, and starts again with these further settings. */
    public void restart(String... more) {
        close();
        start(more);
    }

    private void start(String... more) {
        Map<String, String> all = new LinkedHashMap<>();
        List<String> lines = new ArrayList<>(List.of(
                "cutset.data-dir=" + dataDir,
                "cutset.root.access-key=test-access-key",
                "cutset.root.secret-key=test-secret-key",
                "cutset.io.slow-read=20s",
                "cutset.pack.max-wait=3650d",
                "cutset.log.max-wait=0s",
                "cutset.io.probe-timeout=30s",
                "logging.level.dev.cutset=error"));
        lines.addAll(settings);
        lines.addAll(List.of(more));
        lines.forEach(line -> all.put(line.substring(0, line.indexOf('=')), "--" + line));
        LOGGING_SET_UP.lock();
        try {
            context = new SpringApplicationBuilder(Application.class)
                    .web(WebApplicationType.NONE)
                    .registerShutdownHook(false)
                    .initializers((GenericApplicationContext fresh) -> {
                        LOGGING_SET_UP.unlock();
                        register(fresh);
                    })
                    .run(all.values().toArray(String[]::new));
        } finally {
            if (LOGGING_SET_UP.isHeldByCurrentThread()) {
                LOGGING_SET_UP.unlock();
            }
        }
    }

    private void register(GenericApplicationContext fresh) {
        fresh.registerBean(Clock.class, () -> clock);
        fresh.registerBean(RandomIds.class, () -> ids);
        fresh.registerBean(
                FaultyKind.class,
                () -> new FaultyKind(fresh.getBean(HelperWork.class), fresh.getBean(FileLayer.class)));
        fresh.registerBean(
                ChoreRunner.class,
                () -> new ChoreRunner(
                        fresh.getBeanProvider(StartupStep.class).orderedStream().toList(), List.of()));
        UnsyncedFiles.registerIn(fresh);
        beans.accept(fresh);
    }

    private record FaultyKind(HelperWork work, FileLayer files) implements BackendKind, Ordered {
        @Override
        public Set<String> schemes() {
            return Set.of("file");
        }

        @Override
        public Backend open(String name, BackendSettings settings) {
            return new FaultyBackend(new DirectoryBackend(Path.of(URI.create(settings.url())), work, files), work);
        }

        @Override
        public int getOrder() {
            return HIGHEST_PRECEDENCE;
        }
    }

    /** Like a restart, but in a few milliseconds: the catalog stays open, and every service above it is made anew. */
    public void restartServices() throws IOException {
        restartServices(() -> {});
    }

    /** Founds a new cluster on an empty catalog and wiped directories, as quickly. */
    public void startOver() throws IOException {
        startOver(() -> Disks.wipe(dataDir.resolve("backends")));
    }

    public void startOver(JournalCheckpoints.CatalogRefill emptyBackends) throws IOException {
        restartServices(() -> {
            bean(JournalCheckpoints.class)
                    .replaceCatalog(() -> bean(CatalogSnapshots.class).clear(ChangeReach.DATABASE));
            emptyBackends.run();
        });
    }

    public void stopServices() {
        services().forEach(((DefaultListableBeanFactory) context.getBeanFactory())::destroySingleton);
    }

    private List<String> services() {
        if (services.isEmpty()) {
            Arrays.stream(context.getBeanDefinitionNames())
                    .filter(name -> isService(context.getType(name)))
                    .forEach(services::add);
        }
        return services;
    }

    private void restartServices(JournalCheckpoints.CatalogRefill whileStopped) throws IOException {
        stopServices();
        whileStopped.run();
        services.forEach(context::getBean);
        for (StartupStep step :
                context.getBeanProvider(StartupStep.class).orderedStream().toList()) {
            if (isService(step.getClass())) {
                step.prepare();
            }
        }
    }

    private static boolean isService(Class<?> type) {
        return isOfTheProduct(type)
                && !type.isInterface()
                && !OUTLASTS_A_KILL.matcher(type.getName()).matches();
    }

    private static boolean isOfTheProduct(Class<?> type) {
        return type.getProtectionDomain().equals(Catalog.class.getProtectionDomain());
    }

    /** The product's own beans, by name. */
    public Map<String, Object> productBeans() {
        Map<String, Object> all = new TreeMap<>(context.getBeansOfType(Object.class));
        all.values().removeIf(bean -> !isOfTheProduct(bean.getClass()));
        return all;
    }

    public List<Chore> chores() {
        return List.copyOf(context.getBeansOfType(Chore.class).values());
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    public Catalog catalog() {
        return bean(Catalog.class);
    }

    public ObjectStore objects() {
        return bean(ObjectStore.class);
    }

    public FaultyBackend backend(String name) {
        return (FaultyBackend) bean(Cluster.class).client(name).orElseThrow().backend();
    }

    public Path folderOf(String backend) {
        return Path.of(
                URI.create(bean(Cluster.class).client(backend).orElseThrow().url()));
    }

    public void bucket(String name, String code) {
        bucket(name, code, null);
    }

    /** The code is in its text form, such as {@code grouped(6,4,5,1)}. */
    public void bucket(String name, String code, RepairModel model) {
        bean(Buckets.class).configure(name, new CodeChoice(CodeSpec.parse(code), model, 0, ""));
    }

    public StoredObject put(String bucket, String key, byte[] content) throws IOException {
        return objects().put(bucket, key, content.length, new ByteArrayInputStream(content), Map.of());
    }

    public Blob putPart(Upload upload, int number, byte[] content) throws IOException {
        return putPart(upload, number, content, Map.of());
    }

    public Blob putPart(Upload upload, int number, byte[] content, Map<String, String> metadata) throws IOException {
        try (ReceivedBody<Blob> part =
                bean(Uploads.class).receivePart(upload, number, content.length, new ByteArrayInputStream(content))) {
            return part.commit(metadata);
        }
    }

    /** Stores the objects as one group of PUTs. */
    public List<StoredObject> putGroup(String bucket, Map<String, byte[]> contents) throws IOException {
        List<SmallPut> puts = new TreeMap<>(contents)
                .entrySet().stream()
                        .map(put -> new SmallPut(put.getKey(), put.getValue(), Md5.hexOf(put.getValue()), Map.of()))
                        .toList();
        return bean(PutGroups.class).flush(bean(Buckets.class).require(bucket), puts);
    }

    /** Runs a scrub to its end. */
    public ScrubStatus scrub() throws IOException {
        bean(Scrub.class).start();
        settle();
        return bean(Scrub.class).status();
    }

    /** Packs what waits. No other chore runs, so nothing is logged or collected. */
    public void pack() throws IOException {
        Repacker repacker = bean(Repacker.class);
        repacker.start();
        for (int round = 0; repacker.step(); round++) {
            if (round == MAX_ROUNDS) {
                throw new AssertionError("Packing does not end");
            }
        }
    }

    /** A write whose shards are in place and whose intent is open. */
    public PendingBlob beginPut(String bucket, String key, UUID owner, byte[] content, Instant written)
            throws IOException {
        PendingBlob pending = bean(BlobStore.class)
                .receive(bean(Buckets.class).require(bucket).code(), content.length, new ByteArrayInputStream(content));
        pending.makeDurable(new BlobLabel(owner, 0, bucket, key, written, pending.md5Hex(), Map.of()));
        return pending;
    }

    public byte[] get(String bucket, String key) throws IOException {
        try (ObjectReader reader = objects().open(bucket, key);
                VerifiedStream stream = reader.read(0, reader.object().size())) {
            return stream.readAllBytes();
        }
    }

    /** The first blob of an object. */
    public Blob blob(String bucket, String key) {
        return catalog()
                .blobs()
                .ownedBy(objects().require(bucket, key).contentOwner())
                .getFirst();
    }

    public String backendOf(Blob blob, int index) {
        return bean(Cluster.class).view().nameOf(blob.slot(index).orElseThrow().disk());
    }

    public Path fileOf(Blob blob, int index) {
        return Disks.shardFile(folderOf(backendOf(blob, index)), blob, index);
    }

    public void probe() {
        bean(BackendProber.class).probeAll();
    }

    /** Notices what has gone, and lets the grace period pass. */
    public void waitOutGrace() {
        probe();
        clock.advance(bean(BackendProber.class).grace());
        probe();
    }

    /** Steps every chore until none has more to do, and none has changed the catalog. The clock does not move. */
    public void settle() throws IOException {
        settle(_ -> true);
    }

    /** Like {@link #settle}, while one chore sleeps through it all. */
    public void settleWithout(Class<? extends Chore> asleep) throws IOException {
        settle(chore -> !asleep.isInstance(chore));
    }

    private void settle(Predicate<Chore> awake) throws IOException {
        probe();
        for (int round = 0; round < MAX_ROUNDS; round++) {
            long before = catalog().outbox().sequence();
            boolean more = false;
            for (Chore chore : context.getBeansOfType(Chore.class).values()) {
                more |= !(chore instanceof BackendProber) && awake.test(chore) && chore.step();
            }
            if (!more && catalog().outbox().sequence() == before) {
                return;
            }
        }
        throw new AssertionError("The chores did not settle in " + MAX_ROUNDS + " rounds");
    }

    @Override
    public void close() {
        context.close();
    }
}
