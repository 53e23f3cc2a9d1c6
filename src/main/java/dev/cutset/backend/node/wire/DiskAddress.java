package dev.cutset.backend.node.wire;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Set;

/**
 * Where a node's disk is.
 *
 * @param node the scheme, host and port
 */
public record DiskAddress(URI node, String disk) {
    public static final Set<String> SCHEMES = Set.of("http", "https");

    private static final int MAX_PORT = 65_535;

    @JsonCreator
    public static DiskAddress parse(String url) {
        URI uri;
        try {
            uri = new URI(url);
        } catch (URISyntaxException e) {
            throw unreadable();
        }
        if (!SCHEMES.contains(String.valueOf(uri.getScheme()))
                || uri.getHost() == null
                || uri.getPort() > MAX_PORT
                || uri.getRawUserInfo() != null
                || uri.getRawQuery() != null
                || uri.getRawFragment() != null) {
            throw unreadable();
        }
        String disk = uri.getRawPath().replaceAll("^/|/$", "");
        if (!NodeOperation.DISK_NAME.matcher(disk).matches()) {
            throw unreadable();
        }
        return new DiskAddress(URI.create(uri.getScheme() + "://" + uri.getRawAuthority()), disk);
    }

    private static IllegalArgumentException unreadable() {
        return new IllegalArgumentException("must name a node and one of its disks, as http://host:9101/disk1");
    }

    @JsonValue
    @Override
    public String toString() {
        return node + "/" + disk;
    }
}
