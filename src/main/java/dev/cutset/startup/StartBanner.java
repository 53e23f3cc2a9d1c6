package dev.cutset.startup;

import dev.cutset.access.RootKeys;
import dev.cutset.admin.http.AdminConnector;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.Objects;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.jetty.JettyWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;

/** Tells the operator where Cutset listens and how to use it. It goes around the log, which must never hold a secret. */
public final class StartBanner implements ApplicationListener<ApplicationReadyEvent> {
    @Override
    public void onApplicationEvent(ApplicationReadyEvent event) {
        System.out.println(textFor(event.getApplicationContext()));
    }

    private static String textFor(ApplicationContext context) {
        var server = (JettyWebServer) Objects.requireNonNull(((WebServerApplicationContext) context).getWebServer());
        Connector[] connectors = server.getServer().getConnectors();
        var main = Endpoint.of(connectors[0]);
        var text = new StringBuilder("\nCutset is ready.\n\n");
        if (context.getEnvironment().matchesProfiles("node")) {
            return text.append(row("Disk server", main.url())).toString();
        }
        text.append(row("S3 endpoint", main.url()));
        for (Connector connector : connectors) {
            if (AdminConnector.NAME.equals(connector.getName())) {
                text.append(row("Dashboard", Endpoint.of(connector).url()));
            }
        }
        return text.append(keysAndExample(context.getBean(RootKeys.class), main))
                .toString();
    }

    private static String keysAndExample(RootKeys keys, Endpoint s3) {
        if (keys.file().isEmpty()) {
            return row("Root keys", "from cutset.root in the settings")
                    + example(
                            "List the buckets (curl asks for the secret key)",
                            s3.curl(quoted(keys.accessKey())) + " " + s3.url());
        }
        String file = keys.file().get().toAbsolutePath().normalize().toString();
        if (!keys.claimFirstShowing()) {
            String fromFile = "\"$(cut -d= -f2 " + quoted(file) + " | paste -sd: -)\"";
            return row("Root keys", "in " + file) + example("List the buckets", s3.curl(fromFile) + " " + s3.url());
        }
        String curl = s3.curl(quoted(keys.accessKey() + ":" + keys.secretKey()));
        String largeFile =
                Path.of(System.getProperty("java.home"), "lib", "modules").toString();
        return row("Access key", keys.accessKey())
                + row("Secret key", keys.secretKey())
                + "\nThe keys also open the dashboard. They are shown only now, and kept in " + file + ".\n"
                + example(
                        "Make a bucket and store a file in it",
                        "%s -X PUT %s/demo && %s -T %s %s/demo/modules"
                                .formatted(curl, s3.url(), curl, quoted(largeFile), s3.url()));
    }

    private static String row(String label, String value) {
        return "  %-12s %s\n".formatted(label, value);
    }

    private static String example(String purpose, String command) {
        return "\n" + purpose + ":\n\n  " + command + "\n";
    }

    private static String quoted(String word) {
        return word.matches("[\\w/:.+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }

    private record Endpoint(String url, boolean takesBasic) {
        static Endpoint of(Connector connector) {
            var listener = (ServerConnector) connector;
            boolean tls = listener.getConnectionFactory(SslConnectionFactory.class) != null;
            InetAddress bound =
                    ((ServerSocketChannel) listener.getTransport()).socket().getInetAddress();
            InetAddress address = bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound;
            String host =
                    address instanceof Inet6Address ? "[" + address.getHostAddress() + "]" : address.getHostAddress();
            return new Endpoint(
                    (tls ? "https://" : "http://") + host + ":" + listener.getLocalPort(),
                    tls || address.isLoopbackAddress());
        }

        String curl(String credentials) {
            String signing = " --aws-sigv4 aws:amz:us-east-1:s3 -H x-amz-content-sha256:UNSIGNED-PAYLOAD";
            return "curl -u " + credentials + (takesBasic ? "" : signing);
        }
    }
}
