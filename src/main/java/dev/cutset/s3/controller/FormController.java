package dev.cutset.s3.controller;

import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.BrowserOperations.PostObject;
import dev.cutset.s3.operation.S3Operation.PutObject;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import java.io.IOException;
import java.util.Objects;
import org.springframework.stereotype.Controller;

/** Stores a form's file as a PUT would, and answers as the form asks. */
@Controller
record FormController(WriteController writes) {
    @S3Mapping
    S3Reply post(PostObject request, S3Exchange exchange) throws IOException {
        PutObject upload = request.upload();
        S3Reply stored = writes.put(upload, exchange);
        String etag = Objects.requireNonNull(stored.headers().get("etag"));

        String redirect = request.successRedirect();
        if (redirect != null && redirect.matches("(?i)https?://\\p{Graph}+")) {
            String outcome = "bucket=" + upload.bucket() + "&key=" + PercentCoding.encode(upload.key()) + "&etag="
                    + PercentCoding.encode(etag);
            return S3Reply.status(303).headers(stored.headers()).header("location", withQuery(redirect, outcome));
        }
        int status = switch (request.successStatus()) {
            case "200" -> 200;
            case "201" -> 201;
            case null, default -> 204;
        };
        String location = exchange.url().replaceFirst("/?$", "/") + PercentCoding.encodePath(upload.key());
        S3Reply reply = S3Reply.status(status).headers(stored.headers()).header("location", location);
        return status != 201
                ? reply
                : reply.xml(XmlWriter.withoutNamespace("PostResponse")
                        .add("Location", location)
                        .add("Bucket", upload.bucket())
                        .add("Key", upload.key())
                        .add("ETag", etag));
    }

    private static String withQuery(String url, String query) {
        int hash = url.indexOf('#');
        String page = hash < 0 ? url : url.substring(0, hash);
        return page + (page.contains("?") ? "&" : "?") + query + url.substring(page.length());
    }
}
