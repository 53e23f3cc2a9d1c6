package dev.cutset;

import dev.cutset.cli.CommandLineTool;
import dev.cutset.cli.output.Terminal;
import dev.cutset.startup.PortCheck;
import dev.cutset.startup.StartBanner;
import java.util.List;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.context.annotation.Import;

/** Runs a command, or starts a gateway or, under the profile {@code node}, a disk server. */
@SpringBootConfiguration(proxyBeanMethods = false)
@Import({GatewayConfiguration.class, NodeConfiguration.class})
public final class CutsetApplication {
    private CutsetApplication() {}

    public static void main(String[] args) {
        List<String> arguments = List.of(args);
        CommandLineTool.serverArguments(arguments)
                .ifPresentOrElse(
                        CutsetApplication::serve,
                        () -> System.exit(CommandLineTool.run(arguments, Terminal.ofThisProcess())));
    }

    private static void serve(List<String> settings) {
        var application = new SpringApplication(CutsetApplication.class);
        application.addListeners(new PortCheck(), new StartBanner());
        application.run(settings.toArray(String[]::new));
    }
}
