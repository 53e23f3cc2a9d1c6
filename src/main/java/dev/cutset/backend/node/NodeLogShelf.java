package dev.cutset.backend.node;

import static dev.cutset.backend.node.wire.DiskOperations.LOG_DELETE;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_GET;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_LIST;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_PUT;

import dev.cutset.backend.LogShelf;
import dev.cutset.backend.node.wire.DiskOperations.LogFileName;
import dev.cutset.backend.node.wire.DiskOperations.LogName;
import dev.cutset.backend.node.wire.DiskOperations.LogNames;
import dev.cutset.backend.node.wire.DiskOperations.LogPage;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

record NodeLogShelf(NodeBackend node) implements LogShelf {
    @Override
    public void put(String name, byte[] content) throws IOException {
        node.send(LOG_PUT, new LogFileName(name, content.length), MemorySegment.ofArray(content));
    }

    @Override
    public byte[] get(String name) throws IOException {
        return node.fetch(LOG_GET, new LogName(name), reply -> {
            byte[] content = new byte[reply.message(LogFileName.class).bytes()];
            reply.data(MemorySegment.ofArray(content));
            return content;
        });
    }

    @Override
    public List<String> list() throws IOException {
        List<String> names = new ArrayList<>();
        List<String> page;
        do {
            page = node.call(LOG_LIST, new LogPage(names.isEmpty() ? "" : names.getLast()))
                    .names();
            names.addAll(page);
        } while (page.size() == LogNames.PAGE);
        return names;
    }

    @Override
    public void delete(String name) throws IOException {
        node.call(LOG_DELETE, new LogName(name));
    }
}
