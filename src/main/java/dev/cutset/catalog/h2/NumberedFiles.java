package dev.cutset.catalog.h2;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The names in the journal's folder: a prefix, then a sequence number in 16 hexadecimal digits. */
final class NumberedFiles {
    private static final Pattern NUMBER = Pattern.compile("[0-7][0-9a-f]{15}");

    private NumberedFiles() {}

    static Path of(Path folder, String prefix, long number) {
        return folder.resolve(prefix + "%016x".formatted(number));
    }

    /** In ascending order. */
    static List<Long> in(Path folder, String prefix) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.map(entry -> String.valueOf(entry.getFileName()))
                    .filter(name -> name.startsWith(prefix))
                    .map(name -> name.substring(prefix.length()))
                    .filter(NUMBER.asMatchPredicate())
                    .map(digits -> Long.parseLong(digits, 16))
                    .sorted()
                    .toList();
        }
    }
}
