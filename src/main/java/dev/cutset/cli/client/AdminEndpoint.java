package dev.cutset.cli.client;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** An admin port's address. It uses the JDK's old HTTP client, since the new one sets up TLS whether it is needed or not. */
public final class AdminEndpoint {
    public static final String DEFAULT_URL = "http://127.0.0.1:9001";
    private static final int CONNECT_MILLIS = 10_000;

    private final String url;
    private final @Nullable SSLSocketFactory trust;

    /** The authorities are certificates in PEM, to trust in place of those of the runtime. */
    public AdminEndpoint(String url, @Nullable Path authorities) {
        this.url = checked(url);
        this.trust = authorities == null ? null : trusting(authorities);
    }

    private static String checked(String url) {
        try {
            URI uri = new URI(url);
            if (("http".equals(uri.getScheme()) || "https".equals(uri.getScheme()))
                    && uri.getHost() != null
                    && uri.getPort() <= 65_535
                    && uri.getUserInfo() == null
                    && uri.getQuery() == null
                    && uri.getFragment() == null) {
                return url.replaceFirst("/+$", "");
            }
        } catch (URISyntaxException _) {
            // Refused below, without repeating it: it may hold a secret.
        }
        throw new CommandException(
                ExitStatus.CANNOT_ASK,
                "The store's URL must be that of its admin port, such as " + DEFAULT_URL + ", and hold no keys.");
    }

    private static SSLSocketFactory trusting(Path file) {
        try (InputStream pem = Files.newInputStream(file)) {
            KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
            trusted.load(null, null);
            for (Certificate certificate :
                    CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
                trusted.setCertificateEntry("authority-" + trusted.size(), certificate);
            }
            TrustManagerFactory managers = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            managers.init(trusted);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, managers.getTrustManagers(), null);
            return context.getSocketFactory();
        } catch (IOException | GeneralSecurityException e) {
            throw new CommandException(ExitStatus.CANNOT_ASK, "Cannot read certificates from " + file + ": " + e);
        }
    }

    /** Whether the port's readiness check passes, which takes no keys. */
    public boolean isReady() {
        try {
            HttpURLConnection call = send(AdminRequest.of("GET", "/actuator/health/readiness"), null);
            int status = call.getResponseCode();
            call.disconnect();
            if (status != HttpURLConnection.HTTP_OK && status != HttpURLConnection.HTTP_UNAVAILABLE) {
                throw strangeAnswer(status);
            }
            return status == HttpURLConnection.HTTP_OK;
        } catch (IOException e) {
            throw unreachable(e);
        }
    }

    HttpURLConnection send(AdminRequest request, @Nullable AdminKeys keys) throws IOException {
        var call =
                (HttpURLConnection) URI.create(url + request.target()).toURL().openConnection();
        if (trust != null && call instanceof HttpsURLConnection secure) {
            secure.setSSLSocketFactory(trust);
        }
        call.setRequestMethod(request.method());
        call.setInstanceFollowRedirects(false);
        call.setConnectTimeout(CONNECT_MILLIS);
        call.setReadTimeout(Math.toIntExact(request.patience().toMillis()));
        call.setRequestProperty("Accept", "application/json, */*");
        if (keys != null) {
            call.setRequestProperty("Authorization", keys.authorization());
        }
        if (!request.method().equals("GET")) {
            call.setDoOutput(true);
            call.setRequestProperty("Content-Type", "application/json");
            // Unless it streams, this client silently repeats an order whose answer was lost.
            call.setFixedLengthStreamingMode(request.body().length);
            try (OutputStream body = call.getOutputStream()) {
                body.write(request.body());
            }
        }
        return call;
    }

    CommandException unreachable(IOException cause) {
        String advice = cause instanceof SSLException
                ? "For a private certificate authority, give --ca-cert."
                : "Is Cutset running there? CUTSET_URL or --url names its admin port.";
        return new CommandException(ExitStatus.CANNOT_ASK, "No answer from " + url + " (" + cause + "). " + advice);
    }

    CommandException strangeAnswer(int status) {
        return new CommandException(
                ExitStatus.CANNOT_ASK,
                url + " answers with status " + status
                        + ", but not as Cutset's admin port does. That is 9001 by default, and not the S3 port.");
    }

    @Override
    public String toString() {
        return url;
    }
}
