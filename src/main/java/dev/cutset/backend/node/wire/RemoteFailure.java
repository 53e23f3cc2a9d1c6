package dev.cutset.backend.node.wire;

import dev.cutset.backend.PlanTooLargeException;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;

/** An exception on its way across the network. Its kind tells a bad shard from a backend in trouble. */
public record RemoteFailure(FailureKind kind, String message) {
    private static final int MAX_MESSAGE_LENGTH = 1000;

    public enum FailureKind {
        DAMAGED_SHARD,
        NEWER_FORMAT,
        NO_SUCH_FILE,
        PLAN_TOO_LARGE,
        OTHER
    }

    public RemoteFailure {
        message = printable(message);
    }

    public static RemoteFailure of(Throwable cause) {
        FailureKind kind = switch (cause) {
            case DamagedShardException _ -> FailureKind.DAMAGED_SHARD;
            case NewerFormatException _ -> FailureKind.NEWER_FORMAT;
            case NoSuchFileException _ -> FailureKind.NO_SUCH_FILE;
            case PlanTooLargeException _ -> FailureKind.PLAN_TOO_LARGE;
            default -> FailureKind.OTHER;
        };
        return new RemoteFailure(kind, Objects.requireNonNullElseGet(cause.getMessage(), cause::toString));
    }

    public IOException toException() {
        return switch (kind) {
            case DAMAGED_SHARD -> new DamagedShardException(message);
            case NEWER_FORMAT -> new NewerFormatException(message);
            case NO_SUCH_FILE -> new NoSuchFileException(message);
            case PLAN_TOO_LARGE -> new PlanTooLargeException(message);
            case OTHER -> new IOException(message);
        };
    }

    /** Text from the other side ends up in logs and pages, so it is cut to one short line. */
    public static String printable(String text) {
        return text.substring(0, Math.min(text.length(), MAX_MESSAGE_LENGTH))
                .replaceAll("\\p{Cc}+", " ")
                .strip();
    }
}
