package dev.cutset.testing;

import dev.cutset.CutsetApplication;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** A real disk server in this process, on a free port of the loopback. Each disk is a folder of its own name. */
public final class TestNode implements AutoCloseable {
    public static final String SECRET = "the tests' shared secret";
    public static final String SECRET_SETTING = "cutset.node.secret=" + SECRET;

    private final ConfigurableApplicationContext context;

    /** Settings are given as {@code name=value}. */
    public TestNode(Path folder, List<String> disks, String... settings) {
        this(folder, disks, Clock.systemUTC(), settings);
    }

    public TestNode(Path folder, List<String> disks, Clock clock, String... settings) {
        context = start(arguments(folder, disks, settings), clock);
    }

    public static ConfigurableApplicationContext start(List<String> arguments, Clock clock) {
        return new SpringApplicationBuilder(CutsetApplication.class)
                .registerShutdownHook(false)
                .initializers((GenericApplicationContext fresh) -> fresh.registerBean(Clock.class, () -> clock))
                .initializers((GenericApplicationContext fresh) -> UnsyncedFiles.registerIn(fresh))
                .run(arguments.toArray(String[]::new));
    }

    public static List<String> arguments(Path folder, List<String> disks, String... settings) {
        List<String> all =
                new ArrayList<>(List.of("spring.profiles.active=node", "server.port=0", "server.shutdown=immediate"));
        if (Stream.of(settings).noneMatch(setting -> setting.startsWith("cutset.node.secret="))) {
            all.add(SECRET_SETTING);
        }
        disks.forEach(disk -> all.add("cutset.node.disks." + disk + "=" + folder.resolve(disk)));
        all.addAll(List.of(settings));
        return all.stream().map(setting -> "--" + setting).toList();
    }

    public int port() {
        return ((WebServerApplicationContext) context).getWebServer().getPort();
    }

    public String url(String disk) {
        return "http://127.0.0.1:" + port() + "/" + disk;
    }

    public ConfigurableApplicationContext context() {
        return context;
    }

    @Override
    public void close() {
        context.close();
    }
}
