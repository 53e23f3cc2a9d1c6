package dev.cutset.cli.client;

import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One call of the admin port.
 *
 * @param patience how long the gateway may stay silent
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record AdminRequest(String method, String target, byte[] body, Duration patience) {
    public static AdminRequest of(String method, String target) {
        return new AdminRequest(method, target, new byte[0], Duration.ofMinutes(2));
    }

    /** Adds a query parameter, unless its value is null. */
    public AdminRequest with(String name, @Nullable Object value) {
        if (value == null) {
            return this;
        }
        String parameter = (target.contains("?") ? "&" : "?") + name + "=" + AdminRoute.encode(value.toString());
        return new AdminRequest(method, target + parameter, body, patience);
    }

    public AdminRequest with(JsonFields parameters) {
        AdminRequest request = this;
        for (Map.Entry<String, Object> parameter : parameters.byName().entrySet()) {
            request = request.with(parameter.getKey(), parameter.getValue());
        }
        return request;
    }

    public AdminRequest sending(JsonFields fields) {
        return sending(JsonText.compact(fields.byName()));
    }

    public AdminRequest sending(byte[] content) {
        return new AdminRequest(method, target, content, patience);
    }

    /** For a route that answers only when its work is done. */
    public AdminRequest allowing(Duration time) {
        return new AdminRequest(method, target, body, time);
    }
}
