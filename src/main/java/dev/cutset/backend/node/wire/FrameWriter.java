package dev.cutset.backend.node.wire;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** Writes a body. It gathers small frames, so that a short body leaves in one packet. */
public final class FrameWriter {
    /** The most data that one frame holds. */
    public static final int PIECE_BYTES = FrameKind.DATA.maxBytes;

    private final OutputStream out;
    private final CRC32C crc = new CRC32C();
    private ByteBuffer pending = ByteBuffer.allocate(0);

    public FrameWriter(OutputStream out) {
        this.out = out;
    }

    public void message(Object message) throws IOException {
        write(FrameKind.MESSAGE, MemorySegment.ofArray(NodeJson.write(message)));
    }

    public void data(MemorySegment bytes) throws IOException {
        for (long done = 0; done < bytes.byteSize(); done += PIECE_BYTES) {
            write(FrameKind.DATA, bytes.asSlice(done, Math.min(PIECE_BYTES, bytes.byteSize() - done)));
        }
    }

    public void failure(Throwable cause) throws IOException {
        write(FrameKind.FAILURE, MemorySegment.ofArray(NodeJson.write(RemoteFailure.of(cause))));
    }

    /** Hands the gathered frames to the stream. */
    public void flush() throws IOException {
        if (pending.position() > 0) {
            out.write(pending.array(), 0, pending.position());
            pending.clear();
        }
    }

    /** The gathered frames, for a caller that sends the end of a body itself. */
    public ByteBuffer unflushed() {
        return pending.slice(0, pending.position());
    }

    private void write(FrameKind frame, MemorySegment payload) throws IOException {
        if (payload.byteSize() > frame.maxBytes) {
            throw new IOException("A message of " + payload.byteSize() + " bytes is too long for a node");
        }
        if (pending.position() >= PIECE_BYTES) {
            flush();
        }
        int length = (int) payload.byteSize();
        makeRoom(FrameKind.HEADER_BYTES + length + FrameKind.CHECKSUM_BYTES);
        int start = pending.position();
        pending.put(frame.tag).putInt(length);
        MemorySegment.copy(payload, 0, MemorySegment.ofBuffer(pending), 0, length);
        crc.update(pending.array(), start, FrameKind.HEADER_BYTES + length);
        pending.position(pending.position() + length).putInt((int) crc.getValue());
    }

    private void makeRoom(int bytes) {
        if (pending.remaining() < bytes) {
            pending = ByteBuffer.allocate(pending.position() + bytes).put(pending.flip());
        }
    }
}
