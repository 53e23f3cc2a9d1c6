package dev.cutset.node;

import dev.cutset.backend.node.NodeKind;
import dev.cutset.backend.node.NodeSettings;
import dev.cutset.backend.node.wire.DiskOperations;
import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.backend.node.wire.FrameWriter;
import dev.cutset.backend.node.wire.GarbledException;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.backend.node.wire.RemoteFailure;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Takes every request of the node's port. One that cannot be served gets a status and a line of text. The outcome of
 * any other, good or bad, is in checksummed frames.
 */
@Component
final class NodeHandler extends Handler.Wrapper {
    private static final Logger log = LoggerFactory.getLogger(NodeHandler.class);
    private static final Pattern PATH = Pattern.compile(
            "/v(?<version>\\d{1,9})/(?<disk>" + NodeOperation.DISK_NAME + ")/(?<operation>[a-z-]{1,32})");

    /** More than any slice. */
    private static final long MAX_SKIPPED_BYTES = 64 << 20;

    private static final class RefusedRequest extends Exception {
        final int status;

        RefusedRequest(int status, String reason) {
            super(reason, null, false, false);
            this.status = status;
        }
    }

    private final List<NodeSecret> accepted;
    private final ServedDisks disks;
    private final NodeHealth health;
    private final Map<String, NodeRoute<?>> routes;

    NodeHandler(
            NodeKind nodes,
            NodeSettings settings,
            ServedDisks disks,
            NodeHealth health,
            DiskRoutes diskRoutes,
            RepairRoutes repairRoutes) {
        this.accepted = Stream.concat(Stream.of(nodes.secret()), settings.alsoAcceptedSecret().stream())
                .toList();
        this.disks = disks;
        this.health = health;
        this.routes = Stream.concat(diskRoutes.all().stream(), repairRoutes.all().stream())
                .collect(Collectors.toMap(route -> route.operation().name(), route -> route));
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
        if (health.handle(request, response, callback)) {
            return true;
        }
        String authorization = request.getHeaders().get(HttpHeader.AUTHORIZATION);
        if (accepted.stream().noneMatch(secret -> secret.isIn(authorization))) {
            response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, "Bearer");
            String reason = "The request lacks this node's secret. cutset.node.secret must be the same everywhere.";
            refuse(new RefusedRequest(HttpStatus.UNAUTHORIZED_401, reason), response, callback);
            return true;
        }
        InputStream body = Content.Source.asInputStream(request);
        FrameWriter reply = new FrameWriter(Content.Sink.asOutputStream(response));
        try {
            try {
                dispatch(request, new FrameReader(body), reply);
            } finally {
                skipRest(body);
            }
            response.write(true, reply.unflushed(), callback);
        } catch (RefusedRequest refusal) {
            refuse(refusal, response, callback);
        } catch (IOException connectionLost) {
            callback.failed(new Request.Handler.AbortException(connectionLost));
        }
        return true;
    }

    private void dispatch(Request request, FrameReader body, FrameWriter reply) throws RefusedRequest, IOException {
        Matcher path = PATH.matcher(String.valueOf(request.getHttpURI().getPathQuery()));
        if (!path.matches() || !HttpMethod.POST.is(request.getMethod())) {
            throw new RefusedRequest(
                    HttpStatus.NOT_FOUND_404, "A node serves only POST /v<version>/<disk>/<operation>.");
        }
        if (Integer.parseInt(path.group("version")) != NodeOperation.VERSION) {
            throw new RefusedRequest(
                    HttpStatus.BAD_REQUEST_400,
                    "This node speaks protocol version " + NodeOperation.VERSION + ", and the request has version "
                            + path.group("version") + ". Run the same release on gateways and nodes.");
        }
        ServedDisk disk = disks.find(path.group("disk"))
                .orElseThrow(() -> new RefusedRequest(
                        HttpStatus.NOT_FOUND_404,
                        "This node has no disk " + path.group("disk") + ". It has " + disks.names() + "."));
        NodeRoute<?> route = routes.get(path.group("operation"));
        if (route == null) {
            throw new RefusedRequest(
                    HttpStatus.NOT_FOUND_404, "This node has no operation " + path.group("operation") + ".");
        }
        Semaphore allowance = route.operation().equals(DiskOperations.PROBE) ? disk.probes() : disk.requests();
        if (!allowance.tryAcquire()) {
            throw new RefusedRequest(
                    HttpStatus.SERVICE_UNAVAILABLE_503, "The disk " + disk.name() + " has too many requests running.");
        }
        try {
            serve(route, new NodeCall(disk, body, reply));
        } finally {
            allowance.release();
        }
    }

    private static void serve(NodeRoute<?> route, NodeCall call) throws RefusedRequest, IOException {
        try {
            route.serve(call);
        } catch (GarbledException | IllegalArgumentException e) {
            throw new RefusedRequest(
                    HttpStatus.BAD_REQUEST_400, RemoteFailure.of(e).message());
        } catch (IOException e) {
            call.reply().failure(e);
        } catch (RuntimeException e) {
            log.error("Could not serve {}", route.operation().pathOn(call.disk().name()), e);
            call.reply().failure(new IOException("the node had an internal error, which is in its log"));
        }
    }

    /** A caller that is still sending would see a reset connection instead of the reply. */
    private static void skipRest(InputStream body) throws IOException {
        if (body.read() >= 0) {
            body.skip(MAX_SKIPPED_BYTES);
        }
    }

    private static void refuse(RefusedRequest refusal, Response response, Callback callback) {
        if (response.isCommitted()) {
            callback.failed(refusal);
            return;
        }
        response.setStatus(refusal.status);
        response.getHeaders().put(HttpHeader.CONTENT_TYPE, "text/plain; charset=utf-8");
        Content.Sink.write(response, true, refusal.getMessage() + "\n", callback);
    }
}
