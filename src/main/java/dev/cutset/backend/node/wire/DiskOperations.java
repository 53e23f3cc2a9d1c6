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

    public static final NodeOperation<EmptyMessage, DiskCondition> PROBE =
            new NodeOperation<>("probe", EmptyMessage.class, DiskCondition.class);
    public static final NodeOperation<EmptyMessage, FoundMarker> MARKER =
            new NodeOperation<>("marker", EmptyMessage.class, FoundMarker.class);
    public static final NodeOperation<FormatQuestion, EmptyMessage> FORMAT =
            new NodeOperation<>("format", FormatQuestion.class, EmptyMessage.class);
    public static final NodeOperation<EmptyMessage, EmptyMessage> SWEEP =
            new NodeOperation<>("sweep", EmptyMessage.class, EmptyMessage.class);

    /** Data follows the question. */
    public static final NodeOperation<AppendQuestion, EmptyMessage> APPEND =
            new NodeOperation<>("append", AppendQuestion.class, EmptyMessage.class);

    /** Like {@link #APPEND}, with a slice that the node fetches from another. Nodes of release 1 lack it. */
    public static final NodeOperation<PullQuestion, ChecksumChain> PULL =
            new NodeOperation<>("pull", PullQuestion.class, ChecksumChain.class);

    public static final NodeOperation<OneShard, EmptyMessage> ABORT =
            new NodeOperation<>("abort", OneShard.class, EmptyMessage.class);
    public static final NodeOperation<OneShard, ShardSize> SIZE =
            new NodeOperation<>("size", OneShard.class, ShardSize.class);

    /** The reply is data alone. */
    public static final NodeOperation<ShardRange, EmptyMessage> READ =
            new NodeOperation<>("read", ShardRange.class, EmptyMessage.class);

    /** The reply has an answer for each stripe, followed by that stripe's share. */
    public static final NodeOperation<ShareQuestion, DiskRead> SHARE =
            new NodeOperation<>("share", ShareQuestion.class, DiskRead.class);

    public static final NodeOperation<VerifyQuestion, ChecksumChain> VERIFY =
            new NodeOperation<>("verify", VerifyQuestion.class, ChecksumChain.class);
    public static final NodeOperation<Shards, EmptyMessage> DELETE =
            new NodeOperation<>("delete", Shards.class, EmptyMessage.class);
    public static final NodeOperation<ShardPage, Shards> LIST =
            new NodeOperation<>("list", ShardPage.class, Shards.class);

    /** Data follows the question. */
    public static final NodeOperation<LogFileName, EmptyMessage> LOG_PUT =
            new NodeOperation<>("log-put", LogFileName.class, EmptyMessage.class);

    /** Data follows the answer. */
    public static final NodeOperation<LogName, LogFileName> LOG_GET =
            new NodeOperation<>("log-get", LogName.class, LogFileName.class);

    public static final NodeOperation<LogPage, LogNames> LOG_LIST =
            new NodeOperation<>("log-list", LogPage.class, LogNames.class);
    public static final NodeOperation<LogName, EmptyMessage> LOG_DELETE =
            new NodeOperation<>("log-delete", LogName.class, EmptyMessage.class);

    private DiskOperations() {}

    public record EmptyMessage() {}

    public record DiskCondition(Optional<IdentityMarker> marker, long totalBytes, long freeBytes, boolean readOnly) {}

    public record FoundMarker(Optional<IdentityMarker> marker) {}

    public record FormatQuestion(IdentityMarker marker) {}

    /** The first piece of a shard has position 0. The one that says {@code commit} is the last. */
    public record AppendQuestion(ShardId shard, long position, int bytes, boolean commit) {
        public AppendQuestion {
            requireWithin("position", position, Long.MAX_VALUE / 2);
            requireWithin("bytes", bytes, Integer.MAX_VALUE);
        }
    }

    /**
     * One slice of a shard that is being moved here.
     *
     * @param source the same shard under its present name, on the disk {@code from}
     * @param chain the shard's checksum up to this stripe
     */
    public record PullQuestion(
            ShardId shard,
            DiskAddress from,
            ShardId source,
            Geometry geometry,
            int stripe,
            int chain,
            long timeoutMillis) {
        public PullQuestion {
            requireWithin("stripe", stripe, geometry.stripes() - 1L);
            if (!source.blob().equals(shard.blob()) || source.index() != shard.index()) {
                throw new IllegalArgumentException("the source is another shard");
            }
        }
    }

    public record OneShard(ShardId shard) {}

    public record ShardSize(long bytes) {}

    public record ShardRange(ShardId shard, long position, int bytes) {
        public ShardRange {
            requireWithin("position", position, Long.MAX_VALUE / 2);
            requireWithin("bytes", bytes, Integer.MAX_VALUE);
        }
    }

    public record ShareQuestion(ShardId shard, Geometry geometry, PlanKey plan, int site, int firstStripe) {
        public ShareQuestion {
            requireWithin("firstStripe", firstStripe, geometry.stripes());
        }
    }

    /** What the helper has read for its share so far. */
    public record DiskRead(long bytes) {}

    public record VerifyQuestion(ShardId shard, Geometry geometry, int firstStripe, int endStripe, int chain) {}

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
