package dev.cutset.backend.node.wire;

import java.util.regex.Pattern;

/**
 * One thing that a node can be asked: {@code POST /v<version>/<disk>/<name>}.
 *
 * @param question the message that opens the request's body
 * @param answer the kind of message in the reply
 */
public record NodeOperation<Q, A>(String name, Class<Q> question, Class<A> answer) {
    public static final int VERSION = 1;
    public static final Pattern DISK_NAME = Pattern.compile("\\w[\\w.-]{0,62}");

    public String pathOn(String disk) {
        return "/v" + VERSION + "/" + disk + "/" + name;
    }
}
