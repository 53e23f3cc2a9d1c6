package dev.cutset.s3;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.CatalogWatch;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Buckets;
import dev.cutset.object.WriteAvailability;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;

/**
 * Answers MinIO's health routes without keys, so that probes set up for it keep working. A signed request is for an
 * object in a bucket named {@code minio}, and passes.
 */
@Component
record MinioProbes(CatalogWatch watch, WriteAvailability writes, Buckets buckets, Cluster cluster) {
    private static final String PREFIX = "/minio/health/";
    private static final Pattern SIGNED_QUERY = Pattern.compile("(?i)[?&](X-Amz-)?Signature=");

    Handler before(Handler s3) {
        return new Handler.Wrapper(s3) {
            @Override
            public boolean handle(Request request, Response response, Callback callback) throws Exception {
                OptionalInt status = statusFor(request);
                if (status.isEmpty()) {
                    return super.handle(request, response, callback);
                }
                response.setStatus(status.getAsInt());
                callback.succeeded();
                return true;
            }
        };
    }

    private OptionalInt statusFor(Request request) {
        // See LiteralTargetConnections.
        String target = request.getHttpURI().getQuery();
        if (target == null || !target.startsWith(PREFIX) || !isUnsignedRead(request, target)) {
            return OptionalInt.empty();
        }
        return switch (target.substring(PREFIX.length()).split("\\?", 2)[0]) {
            case "live" -> statusOf(true);
            case "ready" -> statusOf(watch.condition().refusal().isEmpty());
            case "cluster" ->
                isTheOnlyGatewayGoing(target)
                        ? OptionalInt.of(HttpStatus.PRECONDITION_FAILED_412)
                        : statusOf(takesWrites());
            case "cluster/read" -> statusOf(watch.condition().refusal().isEmpty() && hasBackendsToRead());
            default -> OptionalInt.empty();
        };
    }

    /** With {@code ?maintenance=true}, the question is whether the store would go on without this process. */
    private boolean isTheOnlyGatewayGoing(String target) {
        return target.contains("maintenance=true") && !watch.isShared();
    }

    private boolean hasBackendsToRead() {
        try {
            int readable = cluster.view().readable().size();
            return buckets.list().stream().allMatch(bucket -> bucket.code().k() <= readable);
        } catch (CatalogException | DataAccessException e) {
            return false;
        }
    }

    private boolean takesWrites() {
        try {
            return writes.refusals().stream()
                    .allMatch(standing -> standing.refusal().cause().isBackPressure());
        } catch (CatalogException e) {
            return false;
        }
    }

    private static boolean isUnsignedRead(Request request, String target) {
        return (HttpMethod.GET.is(request.getMethod()) || HttpMethod.HEAD.is(request.getMethod()))
                && !request.getHeaders().contains(HttpHeader.AUTHORIZATION)
                && !SIGNED_QUERY.matcher(target).find();
    }

    private static OptionalInt statusOf(boolean good) {
        return OptionalInt.of(good ? HttpStatus.OK_200 : HttpStatus.SERVICE_UNAVAILABLE_503);
    }
}
