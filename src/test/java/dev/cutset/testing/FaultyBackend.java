package dev.cutset.testing;

import dev.cutset.backend.Backend;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/** A real backend with a fault that a test can switch on, and its own count of the bytes that pass. */
public final class FaultyBackend implements Backend {
    public enum GuardedCall {
        PROBE,
        CREATE,
        WRITE,
        COMMIT,
        SYNC_NAME,
        READ,
        DELETE,
        LIST,
        LOG
    }

    /** Runs before each call. It may throw, or block. */
    public interface Fault {
        Fault NONE = _ -> {};

        void before(GuardedCall call) throws IOException;

        static Fault failing(GuardedCall... calls) {
            return call -> {
                if (List.of(calls).contains(call)) {
                    throw new IOException("injected failure of " + call);
                }
            };
        }
    }

    /** Every byte read from shard files, checksums and footers included. */
    public final AtomicLong bytesRead = new AtomicLong();

    /** The bytes of the shares that were handed over. */
    public final AtomicLong shareBytes = new AtomicLong();

    private final Backend real;
    private final HelperWork work;
    private volatile Fault fault = Fault.NONE;
    private volatile UnaryOperator<ProbeAnswer> probes = UnaryOperator.identity();

    public FaultyBackend(Backend real, HelperWork work) {
        this.real = real;
        this.work = work;
    }

    public void inject(Fault newFault) {
        fault = newFault;
    }

    public void alterProbes(UnaryOperator<ProbeAnswer> change) {
        probes = change;
    }

    @Override
    public ProbeAnswer probe() throws IOException {
        fault.before(GuardedCall.PROBE);
        return probes.apply(real.probe());
    }

    @Override
    public IdentityMarker readMarker() throws IOException {
        fault.before(GuardedCall.PROBE);
        return real.readMarker();
    }

    @Override
    public void format(IdentityMarker marker) throws IOException {
        fault.before(GuardedCall.WRITE);
        real.format(marker);
    }

    @Override
    public ShardSink create(ShardId shard) throws IOException {
        fault.before(GuardedCall.CREATE);
        ShardSink sink = real.create(shard);
        return new ShardSink() {
            @Override
            public void write(MemorySegment bytes) throws IOException {
                fault.before(GuardedCall.WRITE);
                sink.write(bytes);
            }

            @Override
            public void commit() throws IOException {
                fault.before(GuardedCall.COMMIT);
                sink.commit();
            }

            @Override
            public Optional<UnsyncedName> commitInBatch() throws IOException {
                fault.before(GuardedCall.COMMIT);
                return sink.commitInBatch().map(name -> () -> {
                    fault.before(GuardedCall.SYNC_NAME);
                    name.sync();
                });
            }

            @Override
            public void close() throws IOException {
                sink.close();
            }
        };
    }

    @Override
    public ShardSource open(ShardId shard) throws IOException {
        ShardSource source = real.open(shard);
        return new ShardSource() {
            @Override
            public long size() throws IOException {
                return source.size();
            }

            @Override
            public void read(long position, MemorySegment target) throws IOException {
                fault.before(GuardedCall.READ);
                source.read(position, target);
                bytesRead.addAndGet(target.byteSize());
            }

            @Override
            public void close() throws IOException {
                source.close();
            }
        };
    }

    @Override
    public ShareStream share(ShareRequest request) throws IOException {
        ShareStream share = work.share(this, request);
        return new ShareStream() {
            private int stripe;

            @Override
            public void next(MemorySegment target) throws IOException {
                share.next(target);
                shareBytes.addAndGet(
                        (long) request.share().sends() * request.geometry().width(stripe++));
            }

            @Override
            public long sentBytes() {
                return share.sentBytes();
            }

            @Override
            public long diskReadBytes() {
                return share.diskReadBytes();
            }

            @Override
            public void close() throws IOException {
                share.close();
            }
        };
    }

    @Override
    public int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException {
        return work.verify(this, shard, geometry, stripes, chainSoFar);
    }

    @Override
    public void delete(Collection<ShardId> shards) throws IOException {
        fault.before(GuardedCall.DELETE);
        real.delete(shards);
    }

    @Override
    public List<ShardId> list(ShardId after, int limit) throws IOException {
        fault.before(GuardedCall.LIST);
        return real.list(after, limit);
    }

    @Override
    public LogShelf log() {
        LogShelf shelf = real.log();
        return new LogShelf() {
            @Override
            public void put(String name, byte[] content) throws IOException {
                fault.before(GuardedCall.LOG);
                shelf.put(name, content);
            }

            @Override
            public byte[] get(String name) throws IOException {
                fault.before(GuardedCall.LOG);
                return shelf.get(name);
            }

            @Override
            public List<String> list() throws IOException {
                fault.before(GuardedCall.LOG);
                return shelf.list();
            }

            @Override
            public void delete(String name) throws IOException {
                fault.before(GuardedCall.LOG);
                shelf.delete(name);
            }
        };
    }

    @Override
    public void sweep() throws IOException {
        real.sweep();
    }
}
