package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.backend.LogShelf;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

record FileLogShelf(FileLayer files, BackendFolders folders) implements LogShelf {
    @Override
    public void put(String name, byte[] content) throws IOException {
        Path file = fileOf(name);
        folders.ensure(folders.log());
        files.replace(file, folders.newTemporary(), content);
    }

    @Override
    public byte[] get(String name) throws IOException {
        try (InputStream in = Files.newInputStream(fileOf(name))) {
            return in.readNBytes(MAX_FILE_BYTES);
        }
    }

    @Override
    public List<String> list() throws IOException {
        return BackendFolders.namesIn(folders.log()).stream()
                .filter(NAME.asMatchPredicate())
                .toList();
    }

    @Override
    public void delete(String name) throws IOException {
        files.delete(fileOf(name));
    }

    private Path fileOf(String name) {
        return folders.log().resolve(LogShelf.checkName(name));
    }
}
