package dev.cutset.s3.http;

import static dev.cutset.s3.operation.BrowserOperations.SUCCESS_REDIRECT;
import static dev.cutset.s3.operation.BrowserOperations.SUCCESS_STATUS;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.s3.auth.Authenticator;
import dev.cutset.s3.auth.VerifiedSender;
import dev.cutset.s3.body.FormPolicy;
import dev.cutset.s3.body.UploadForm;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.s3.wire.XmlElement;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Reads a posted form up to its file, and holds it to its signature and its policy. The exchange then goes on as if the
 * fields had been headers and the file the body, so a form meets every rule that a PUT does.
 */
record FormAdmission(Authenticator authenticator, Clock clock) {
    /** The form's own Content-Type and Cache-Control, for example, say nothing of the object. */
    private static final List<String> KEPT_HEADERS = List.of("host", "origin", "referer", "user-agent");

    private static final Pattern HEADER_FIELD = Pattern.compile(
            "cache-control|content-(disposition|encoding|language|md5|type)|expires|x-amz-[\\w!#$%&'*+.^`|~-]+");
    /** These describe a body's framing, and a form has its own. */
    private static final Set<String> FRAMING_HEADERS =
            Set.of("x-amz-content-sha256", "x-amz-decoded-content-length", "x-amz-trailer");

    VerifiedSender admit(S3Exchange exchange) {
        S3Request post = exchange.request();
        UploadForm form = UploadForm.read(post, exchange.inlet());
        Map<String, String> fields = form.fields();
        S3Request upload = asUpload(post, fields);
        exchange.continueAs(upload, () -> form.file(0, Long.MAX_VALUE));

        VerifiedSender sender = authenticator.authenticateForm(fields);
        exchange.audit().noteSender(sender.credentials());
        String encodedPolicy = fields.get("policy");
        if (encodedPolicy != null) {
            var policy = new FormPolicy(encodedPolicy);
            policy.check(fields, post.bucket(), clock.instant());
            exchange.continueAs(upload, () -> form.file(policy.minBytes(), policy.maxBytes()));
        }
        return sender;
    }

    private static S3Request asUpload(S3Request post, Map<String, String> fields) {
        String key = fields.getOrDefault("key", "");
        if (key.isEmpty()) {
            throw INVALID_ARGUMENT
                    .because("The form needs a field named key, ahead of its file.")
                    .argument("key", key);
        }
        Map<String, String> parameters = new HashMap<>();
        parameters.compute(SUCCESS_STATUS, (_, _) -> fields.get(SUCCESS_STATUS));
        parameters.compute(SUCCESS_REDIRECT, (_, _) -> fields.getOrDefault(SUCCESS_REDIRECT, fields.get("redirect")));
        Map<String, String> headers = headersOf(post, fields);
        return new S3Request(
                post.method(),
                post.rawPath(),
                "",
                post.bucket(),
                key,
                parameters,
                headers,
                headers,
                post.confidential());
    }

    private static Map<String, String> headersOf(S3Request post, Map<String, String> fields) {
        Map<String, String> headers = new HashMap<>(post.headers());
        headers.keySet().retainAll(KEPT_HEADERS);
        headers.put("transfer-encoding", "chunked"); // Only its end tells the file's size.
        fields.forEach((field, value) -> {
            String name = field.equals("acl") ? "x-amz-acl" : field;
            if (HEADER_FIELD.matcher(name).matches() && !FRAMING_HEADERS.contains(name)) {
                headers.put(name, S3Request.asHeaderValue(field, value));
            } else if (name.startsWith("x-amz-meta-")) {
                throw INVALID_ARGUMENT
                        .because("The field " + field + " is not a valid header name.")
                        .argument(field, null);
            }
        });
        String tagging = fields.getOrDefault("tagging", "");
        return tagging.isEmpty()
                ? headers
                : ObjectTags.of(XmlElement.parse(tagging.getBytes(UTF_8), "Tagging"))
                        .storedIn(headers);
    }
}
