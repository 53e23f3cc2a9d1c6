package dev.cutset.cli.client;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.util.Optional;
import tools.jackson.core.JacksonException;

/** Calls the admin API, and turns whatever goes wrong into a {@link CommandException}. */
public record AdminClient(AdminEndpoint endpoint, AdminKeys keys) {
    private static final int MAX_REPLY_BYTES = 128 << 20;

    /** A body that is not JSON, and that its taker must close. */
    public record ReplyStream(InputStream content, long length) {}

    public AdminReply call(AdminRoute route, String... names) {
        return call(route.at(names));
    }

    public AdminReply call(AdminRequest request) {
        try {
            HttpURLConnection answered = succeed(request);
            return answered.getResponseCode() == HttpURLConnection.HTTP_NO_CONTENT
                    ? new AdminReply(null)
                    : parse(answered, answered.getInputStream());
        } catch (IOException e) {
            throw endpoint.unreachable(e);
        }
    }

    /** Empty if there is no such thing. */
    public Optional<AdminReply> find(AdminRoute route, String... names) {
        try {
            return Optional.of(call(route, names));
        } catch (ProblemReplyException e) {
            if (e.httpStatus() == HttpURLConnection.HTTP_NOT_FOUND) {
                return Optional.empty();
            }
            throw e;
        }
    }

    public ReplyStream download(AdminRequest request) {
        try {
            HttpURLConnection answered = succeed(request);
            return new ReplyStream(answered.getInputStream(), answered.getContentLengthLong());
        } catch (IOException e) {
            throw endpoint.unreachable(e);
        }
    }

    private HttpURLConnection succeed(AdminRequest request) throws IOException {
        HttpURLConnection call = endpoint.send(request, keys);
        int status;
        try {
            status = call.getResponseCode();
        } catch (HttpRetryException e) {
            status = e.responseCode();
        }
        if (status / 100 == 2) {
            return call;
        }
        if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
            throw new ProblemReplyException(status, endpoint + " does not take " + keys + ".");
        }
        InputStream body = call.getErrorStream();
        if (body == null || !String.valueOf(call.getContentType()).startsWith("application/problem+json")) {
            throw endpoint.strangeAnswer(status);
        }
        throw new ProblemReplyException(status, parse(call, body).text("detail"));
    }

    private AdminReply parse(HttpURLConnection call, InputStream body) throws IOException {
        try (body) {
            return new AdminReply(JsonText.parse(body.readNBytes(MAX_REPLY_BYTES)));
        } catch (JacksonException e) {
            throw endpoint.strangeAnswer(call.getResponseCode());
        }
    }
}
