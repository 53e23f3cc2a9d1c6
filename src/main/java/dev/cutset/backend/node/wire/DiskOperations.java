package dev.cutset.backend.node.wire;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.LogShelf;
import dev.cutset.coding.PlanKey;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.util.List;
import java.util.Optional;

/** What a node does with one disk. The names of operations and of their messages' fields are the protocol. */
public final class DiskOperations {
    /** The most shards in one deletion, or on one page of a listing. */
    public static final int MAX_SHARDS = 1000;

    public static final NodeOperation<Nothing, DiskCondition> PROBE =
            new NodeOperation<>("probe", Nothing.class, DiskCondition.class);
    public static final NodeOperation<Nothing, Identity> MARKER =
            new NodeOperation<>("marker", Nothing.class, Identity.class);
    public static final NodeOperation<Format, Nothing> FORMAT =
            new NodeOperation<>("format", Format.class, Nothing.class);
    public static final NodeOperation<Nothing, Nothing> SWEEP =
            new NodeOperation<>("sweep", Nothing.class, Nothing.class);

    /** Data follows the question. */
    public static final NodeOperation<Append, Nothing> APPEND =
            new NodeOperation<>("append", Append.class, Nothing.class);

    public static final NodeOperation<OneShard, Nothing> ABORT =
            new NodeOperation<>("abort", OneShard.class, Nothing.class);
    public static final NodeOperation<OneShard, Size> SIZE = new NodeOperation<>("size", OneShard.class, Size.class);

    /** The reply is data alone. */
    public static final NodeOperation<ShardRange, Nothing> READ =
            new NodeOperation<>("read", ShardRange.class, Nothing.class);

    /** The reply has an answer for each stripe, followed by that stripe's share. */
    public static final NodeOperation<Help, DiskRead> SHARE = new NodeOperation<>("share", Help.class, DiskRead.class);

    public static final NodeOperation<Verify, ChecksumChain> VERIFY =
            new NodeOperation<>("verify", Verify.class, ChecksumChain.class);
    public static final NodeOperation<Shards, Nothing> DELETE =
            new NodeOperation<>("delete", Shards.class, Nothing.class);
    public static final NodeOperation<ShardPage, Shards> LIST =
            new NodeOperation<>("list", ShardPage.class, Shards.class);

    /** Data follows the question. */
    public static final NodeOperation<LogFileName, Nothing> LOG_PUT =
            new NodeOperation<>("log-put", LogFileName.class, Nothing.class);

    /** Data follows the answer. */
    public static final NodeOperation<LogName, LogFileName> LOG_GET =
            new NodeOperation<>("log-get", LogName.class, LogFileName.class);

    public static final NodeOperation<LogPage, LogNames> LOG_LIST =
            new NodeOperation<>("log-list", LogPage.class, LogNames.class);
    public static final NodeOperation<LogName, Nothing> LOG_DELETE =
            new NodeOperation<>("log-delete", LogName.class, Nothing.class);

    private DiskOperations() {}

    public record Nothing() {}

    public record DiskCondition(Optional<IdentityMarker> marker, long totalBytes, long freeBytes, boolean readOnly) {}

    public record Identity(Optional<IdentityMarker> marker) {}

    public record Format(IdentityMarker marker) {}

    /** The first piece of a shard has position 0. The one that says {@code commit} is the last. */
    public record Append(ShardId shard, long position, int bytes, boolean commit) {
        public Append {
            requireWithin("position", position, Long.MAX_VALUE / 2);
            requireWithin("bytes", bytes, Integer.MAX_VALUE);
        }
    }

    public record OneShard(ShardId shard) {}

    public record Size(long bytes) {}

    public record ShardRange(ShardId shard, long position, int bytes) {
        public ShardRange {
            requireWithin("position", position, Long.MAX_VALUE / 2);
            requireWithin("bytes", bytes, Integer.MAX_VALUE);
        }
    }

    public record Help(ShardId shard, Geometry geometry, PlanKey plan, int site, int firstStripe) {
        public Help {
            requireWithin("firstStripe", firstStripe, geometry.stripes());
        }
    }

    /** What the helper has read for its share so far. */
    public record DiskRead(long bytes) {}

    public record Verify(ShardId shard, Geometry geometry, int firstStripe, int endStripe, int chain) {}

    public record ChecksumChain(int chain) {}

    public record Shards(List<ShardId> shards) {
        public Shards {
            requireWithin("the number of shards", shards.size(), MAX_SHARDS);
        }
    }

    public record ShardPage(Optional<ShardId> after, int limit) {
        public ShardPage {
            requireWithin("limit", limit, MAX_SHARDS);
        }
    }

    public record LogName(String name) {
        public LogName {
            LogShelf.checkName(name);
        }
    }

    public record LogFileName(String name, int bytes) {
        public LogFileName {
            LogShelf.checkName(name);
            requireWithin("bytes", bytes, LogShelf.MAX_FILE_BYTES);
        }
    }

    public record LogPage(String after) {}

    /** Fewer than {@link #PAGE} names end the listing. */
    public record LogNames(List<String> names) {
        public static final int PAGE = 1000;
    }

    private static void requireWithin(String what, long value, long most) {
        if (value < 0 || value > most) {
            throw new IllegalArgumentException(what + " is " + value + ", but must be between 0 and " + most);
        }
    }
}
