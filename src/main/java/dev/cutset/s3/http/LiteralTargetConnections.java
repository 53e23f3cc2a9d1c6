package dev.cutset.s3.http;

import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.internal.HttpConnection;

/**
 * HTTP connections on which nothing but the S3 parser interprets a request's target.
 *
 * <p>Keys are literal, and even Jetty's laxest URI compliance refuses some, such as {@code ../../x}. So the whole target
 * is carried past Jetty as the query of the path {@code /}, which it does not decode unasked.
 */
public final class LiteralTargetConnections extends HttpConnectionFactory {
    public LiteralTargetConnections(HttpConfiguration configuration) {
        super(configuration);
    }

    /** The target as the client sent it. */
    static String of(Request request) {
        return request.getHttpURI().getQuery();
    }

    @Override
    public Connection newConnection(Connector connector, EndPoint endPoint) {
        HttpConnection connection = new HttpConnection(getHttpConfiguration(), connector, endPoint) {
            @Override
            protected HttpStreamOverHTTP1 newHttpStream(String method, String target, HttpVersion version) {
                return super.newHttpStream(method, "/?" + target, version);
            }
        };
        connection.setTransferEncodingChunkMaxLength(getTransferEncodingChunkMaxLength());
        return configure(connection, connector, endPoint);
    }
}
