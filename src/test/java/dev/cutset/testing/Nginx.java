package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A real nginx that ends TLS in front of a gateway's two ports, set up as docs/s3.md has it. */
public record Nginx(Process process, String s3Url, String adminUrl) implements AutoCloseable {
    private static final String PROXY = """
        daemon off;
        master_process off;
        pid nginx.pid;
        events {}
        http {
            access_log off;
            client_body_temp_path body;
            proxy_temp_path proxy;
            fastcgi_temp_path fastcgi;
            uwsgi_temp_path uwsgi;
            scgi_temp_path scgi;

            client_max_body_size 0;
            proxy_http_version 1.1;
            proxy_request_buffering off;
            proxy_buffering off;
            proxy_set_header Host $http_host;
            include servers.conf;
        }
        """;

    private static String settings(Gateway gateway, PemFiles tls, int s3, int admin) {
        return """
            ssl_certificate %s;
            ssl_certificate_key %s;

            ignore_invalid_headers off;
            large_client_header_buffers 4 64k;
            proxy_set_header X-Forwarded-Proto $scheme;

            # What an ingress controller adds.
            proxy_set_header X-Forwarded-For $remote_addr;
            proxy_set_header X-Forwarded-Host $host;
            proxy_set_header X-Forwarded-Port 443;

            server {
                listen 127.0.0.1:%d ssl;
                location / { proxy_pass %s; }
            }
            server {
                listen 127.0.0.1:%d ssl;
                location / { proxy_pass %s; }
            }
            """.formatted(tls.certificate(), tls.key(), s3, gateway.s3Url(), admin, gateway.adminUrl());
    }

    public static Nginx before(Gateway gateway, PemFiles tls, Path folder) throws IOException {
        int s3 = Ports.free();
        int admin = Ports.free();
        return new Nginx(
                launch(settings(gateway, tls, s3, admin), folder),
                "https://127.0.0.1:" + s3,
                "https://127.0.0.1:" + admin);
    }

    /** Starts a proxy that streams, with these further lines of its {@code http} block. */
    public static Process launch(String servers, Path folder) throws IOException {
        String program = Programs.require("nginx").toString();
        Path settings = Files.writeString(Files.createDirectories(folder).resolve("nginx.conf"), PROXY);
        Files.writeString(folder.resolve("servers.conf"), servers);
        Path log = folder.resolve("nginx.log");
        Process process = new ProcessBuilder(
                        program, "-p", folder.toString(), "-c", settings.toString(), "-e", "stderr")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        await().atMost(Gateway.PATIENCE).until(() -> !process.isAlive() || Files.exists(folder.resolve("nginx.pid")));
        assertThat(process.isAlive()).as(Files.readString(log)).isTrue();
        return process;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
