package dev.cutset.testing;

import dev.cutset.CutsetApplication;
import dev.cutset.admin.http.AdminConnector;
import java.nio.file.Path;
import java.time.Clock;
import java.time.ZoneOffset;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** The whole gateway in this process, with both ports, the real clock and its chores running. */
public final class TestGateway implements Gateway {
    private final ConfigurableApplicationContext context;

    /** Settings are given as {@code name=value}. */
    public TestGateway(Path dataDir, String... settings) {
        this(dataDir, Clock.tickMillis(ZoneOffset.UTC), settings);
    }

    public TestGateway(Path dataDir, Clock clock, String... settings) {
        context = new SpringApplicationBuilder(CutsetApplication.class)
                .initializers(starting -> starting.getBeanFactory().registerSingleton("testClock", clock))
                .initializers((GenericApplicationContext fresh) -> UnsyncedFiles.registerIn(fresh))
                .registerShutdownHook(false)
                .run(Gateway.arguments(dataDir, settings).toArray(String[]::new));
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    public <T> T bean(String name, Class<T> type) {
        return context.getBean(name, type);
    }

    @Override
    public String s3Url() {
        return "http://127.0.0.1:" + context.getEnvironment().getRequiredProperty("local.server.port");
    }

    @Override
    public String adminUrl() {
        return "http://127.0.0.1:" + bean(AdminConnector.class).port();
    }

    @Override
    public void close() {
        context.close();
    }
}
