package dev.cutset.node;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.springframework.stereotype.Component;

/**
 * Answers health checks, at the paths that a gateway has. They need no secret, so the answers name no disk. A node is ready
 * while any of its disks answers: one bad disk must not take the others out of service.
 */
@Component
final class NodeHealth {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final Executor OWN_THREAD =
            look -> Thread.ofPlatform().daemon().name("disk-health").start(look);

    private final ServedDisks disks;

    /** Checks share a look that is under way, so a disk that hangs holds one thread and none of the port's. */
    private final Map<String, CompletableFuture<Boolean>> looks = new ConcurrentHashMap<>();

    NodeHealth(ServedDisks disks) {
        this.disks = disks;
    }

    /** Says whether the request was a health check. */
    boolean handle(Request request, Response response, Callback callback) {
        if (!HttpMethod.GET.is(request.getMethod()) && !HttpMethod.HEAD.is(request.getMethod())) {
            return false;
        }
        CompletableFuture<Boolean> up = switch (request.getHttpURI().getPath()) {
            case "/actuator/health/liveness", "/minio/health/live" -> CompletableFuture.completedFuture(true);
            case "/actuator/health", "/actuator/health/readiness", "/minio/health/ready" -> hasADisk();
            case null, default -> null;
        };
        if (up == null) {
            return false;
        }
        var _ = up.thenAccept(good -> {
            response.setStatus(good ? HttpStatus.OK_200 : HttpStatus.SERVICE_UNAVAILABLE_503);
            response.getHeaders().put(HttpHeader.CONTENT_TYPE, "application/json");
            Content.Sink.write(response, true, "{\"status\":\"" + (good ? "UP" : "DOWN") + "\"}", callback);
        });
        return true;
    }

    private CompletableFuture<Boolean> hasADisk() {
        CompletableFuture<Boolean> any = new CompletableFuture<>();
        List<ServedDisk> all = disks.all();
        AtomicInteger unanswered = new AtomicInteger(all.size());
        for (ServedDisk disk : all) {
            var _ = lookAt(disk).thenAccept(answered -> {
                if (answered || unanswered.decrementAndGet() == 0) {
                    any.complete(answered);
                }
            });
        }
        return any;
    }

    private CompletableFuture<Boolean> lookAt(ServedDisk disk) {
        CompletableFuture<Boolean> fresh = new CompletableFuture<>();
        CompletableFuture<Boolean> running = looks.putIfAbsent(disk.name(), fresh);
        if (running != null) {
            return running;
        }
        OWN_THREAD.execute(() -> {
            try {
                fresh.complete(answers(disk));
            } finally {
                looks.remove(disk.name());
            }
        });
        return fresh.completeOnTimeout(false, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** A disk that is blank, or whose folder a gateway has yet to make, counts, or a new cluster could never come up. */
    private static boolean answers(ServedDisk disk) {
        try {
            disk.backend().probe();
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
