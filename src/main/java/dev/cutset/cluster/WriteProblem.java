package dev.cutset.cluster;

import dev.cutset.catalog.RefusalCause;
import java.util.regex.Pattern;

/** Why a backend gets no new shards, with a sentence about it. */
public record WriteProblem(RefusalCause cause, String description) {
    /** As the kernel, a node or an S3 store says it. */
    private static final Pattern NO_SPACE =
            Pattern.compile("(?i)no space left|quota ?exceeded|storage ?full|insufficient ?storage|minimum free");

    /** Java names a file when it cannot be made, and none when bytes cannot be added to one. */
    private static final Pattern NO_SPACE_FOR_NAME = Pattern.compile("/(tmp|shards|log)(/[^/]+)*: No space left");

    private static final Pattern READ_ONLY = Pattern.compile("(?i)read-only file system");

    /**
     * For a backend that says that it has bytes free. Nodes report no inodes, so a lack of them shows only in that it
     * cannot make a file all the same.
     */
    static WriteProblem ofFailure(String message) {
        String failed = "A write failed (" + message + "), so writes go around it for now.";
        if (NO_SPACE_FOR_NAME.matcher(message).find()) {
            return new WriteProblem(RefusalCause.BACKENDS_OUT_OF_INODES, "It has bytes free, but no inodes. " + failed);
        }
        if (saysNoRoom(message)) {
            return new WriteProblem(RefusalCause.BACKENDS_FULL, failed);
        }
        return new WriteProblem(
                READ_ONLY.matcher(message).find() ? RefusalCause.BACKENDS_READ_ONLY : RefusalCause.BACKENDS_FAILING,
                failed);
    }

    /** A failure's words are all that tells of a lack of inodes, of a quota, or of a full store that reports no sizes. */
    public static boolean saysNoRoom(String message) {
        return NO_SPACE.matcher(message).find();
    }
}
