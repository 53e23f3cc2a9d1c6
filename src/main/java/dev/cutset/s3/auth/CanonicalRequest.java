package dev.cutset.s3.auth;

import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The text that a Signature V4 is made over. */
final class CanonicalRequest {
    /** Some clients sign these, and a proxy that buffers the body drops them. Each can have had only this value. */
    private static final Map<String, String> DROPPED_BY_PROXIES =
            Map.of("expect", "100-continue", "transfer-encoding", "chunked");

    private CanonicalRequest() {}

    /** Amazon's form: the path and the query encoded anew, the query sorted, and the path never normalized. */
    static String of(S3Request request, SignatureHeader header, String payloadHash) {
        String path = PercentCoding.encodePath(PercentCoding.decodePath(request.rawPath()));
        return join(request, path, sortedQuery(request), header, payloadHash, DROPPED_BY_PROXIES);
    }

    /** The forms of clients, curl among them, that sign the path and the query just as they send them. */
    static Stream<String> asSent(S3Request request, SignatureHeader header, String payloadHash) {
        String path = S3Request.asHeaderValue("The path", request.rawPath());
        String query =
                header.presigned() ? sortedQuery(request) : S3Request.asHeaderValue("The query", request.rawQuery());
        // Told to leave a header out, an older curl signs it as empty.
        return Stream.of(Map.<String, String>of(), DROPPED_BY_PROXIES)
                .map(whereAbsent -> join(request, path, query, header, payloadHash, whereAbsent));
    }

    private static String join(
            S3Request request,
            String path,
            String query,
            SignatureHeader header,
            String payloadHash,
            Map<String, String> whereAbsent) {
        StringBuilder text = new StringBuilder(512);
        text.append(request.method()).append('\n');
        text.append(path).append('\n');
        text.append(query).append('\n');
        for (String name : header.signedHeaders()) {
            String sent = request.sentHeaders().get(name);
            String value = sent != null ? sent : whereAbsent.getOrDefault(name, "");
            boolean hasRuns = value.contains("  ") || value.indexOf('\t') >= 0;
            text.append(name).append(':');
            text.append(hasRuns ? value.replaceAll("[ \t]+", " ") : value).append('\n');
        }
        text.append('\n').append(String.join(";", header.signedHeaders()));
        return text.append('\n').append(payloadHash).toString();
    }

    private static String sortedQuery(S3Request request) {
        if (request.parameters().isEmpty()) {
            return "";
        }
        Map<String, String> sorted = new TreeMap<>();
        request.parameters().forEach((name, value) -> sorted.put(PercentCoding.encode(name), value));
        sorted.remove("X-Amz-Signature");
        StringJoiner query = new StringJoiner("&");
        sorted.forEach((name, value) -> query.add(name + "=" + PercentCoding.encode(value)));
        return query.toString();
    }
}
