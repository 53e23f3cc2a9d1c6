package dev.cutset.admin.pages;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.access.Identity;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import jakarta.servlet.http.HttpServletRequest;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.Ssl;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Configuration;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/** Makes a presigned URL for one object, under the key that the operator logged in with. Nothing is stored. */
@Controller
@RequestMapping("/buckets/{name}/share")
record SharePage(
        Buckets buckets,
        ObjectStore store,
        CipherLabels ciphers,
        AccessKeys keys,
        Environment environment,
        Clock clock) {
    /** The most that Signature V4 allows. */
    private static final Duration LONGEST = Duration.ofDays(7);

    @GetMapping
    @OpenToUsers
    String form(
            @PathVariable String name,
            @RequestParam String key,
            @RequestParam(required = false) @Nullable String version,
            PageVisitor visitor,
            HttpServletRequest request,
            Model model) {
        KeyTarget target = KeyTarget.of(name, key, version);
        // The link is decided on the S3 port, so even an administrator's would not work without this.
        if (!visitor.decisionOverS3("s3:GetObject", name, key, target.version()).allowed()) {
            throw PageVisitor.refusal(version == null ? "s3:GetObject" : "s3:GetObjectVersion", name + "/" + key);
        }
        model.addAttribute("bucket", buckets.require(name));
        model.addAttribute("view", FolderView.holding(name, key));
        model.addAttribute("object", ciphers.requireReadable(store.require(name, key, target.version())));
        model.addAttribute("named", version != null);
        model.addAttribute("endpoint", likelyEndpoint(request));
        model.addAttribute("seconds", Duration.ofDays(1).toSeconds());
        return "share";
    }

    @PostMapping
    @OpenToUsers
    String share(
            @PathVariable String name,
            @RequestParam String key,
            @RequestParam(required = false) @Nullable String version,
            @RequestParam(defaultValue = "") String endpoint,
            @RequestParam(defaultValue = "0") long seconds,
            PageVisitor visitor,
            HttpServletRequest request,
            Model model) {
        String page = form(name, key, version, visitor, request, model);
        model.addAttribute("endpoint", endpoint);
        model.addAttribute("seconds", seconds);
        try {
            Duration life = Duration.ofSeconds(seconds);
            model.addAttribute(
                    "link", sign(KeyTarget.of(name, key, version), parse(endpoint), life, visitor.credentials()));
            model.addAttribute("expires", expiry(life, visitor.credentials()));
        } catch (BadInputException e) {
            model.addAttribute("outcome", PageNotice.refusal("No link was made.", e));
        }
        return page;
    }

    /** A link ends with the key that signed it. */
    private Instant expiry(Duration life, Credentials signer) {
        Instant wanted = clock.instant().plus(life);
        if (signer.identity().kind() == Identity.IdentityKind.ROOT) {
            return wanted;
        }
        return keys.listOf(signer.user()).stream()
                .filter(key -> key.accessKey().equals(signer.accessKey()))
                .flatMap(key -> Stream.ofNullable(key.expires()))
                .filter(wanted::isAfter)
                .findAny()
                .orElse(wanted);
    }

    private String sign(KeyTarget target, URI endpoint, Duration life, Credentials signer) {
        if (!life.isPositive() || life.compareTo(LONGEST) > 0) {
            throw new BadInputException("A link lasts from a second to 7 days.");
        }
        if (Stream.of(target.key().split("/", -1)).anyMatch(step -> step.equals(".") || step.equals(".."))) {
            throw new BadInputException(
                    "A browser would tidy the . or .. out of this key, and the link would not work.");
        }
        try (S3Presigner presigner = S3Presigner.builder()
                .endpointOverride(endpoint)
                .region(Region.US_EAST_1)
                .dualstackEnabled(false)
                .fipsEnabled(false)
                .credentialsProvider(StaticCredentialsProvider.create(
                        AwsBasicCredentials.create(signer.accessKey(), signer.secretKey())))
                .serviceConfiguration(
                        S3Configuration.builder().pathStyleAccessEnabled(true).build())
                .build()) {
            return presigner
                    .presignGetObject(link -> link.signatureDuration(life)
                            .getObjectRequest(get -> get.bucket(target.bucket())
                                    .key(target.key())
                                    .versionId(Objects.toString(target.version(), null))))
                    .url()
                    .toString();
        }
    }

    /** The S3 port of the host that the dashboard was reached at. Behind a proxy, the operator corrects it. */
    private String likelyEndpoint(HttpServletRequest request) {
        boolean tls = Ssl.isEnabled(
                Binder.get(environment).bind("server.ssl", Ssl.class).orElse(null));
        return (tls ? "https://" : "http://") + request.getServerName() + ":"
                + environment.getProperty("local.server.port");
    }

    private static URI parse(String endpoint) {
        try {
            var address = new URI(endpoint.strip().replaceFirst("/$", ""));
            if (address.getHost() != null && address.toString().matches("https?://[^/?#@]+")) {
                return address;
            }
        } catch (URISyntaxException e) {
            // Refused below, like any other text that is no such address.
        }
        throw new BadInputException(
                "The S3 address must be a scheme, a host and perhaps a port, such as https://s3.example.com.");
    }
}
