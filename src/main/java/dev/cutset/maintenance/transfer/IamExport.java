package dev.cutset.maintenance.transfer;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The zip file of {@code mc admin cluster iam export}. It holds secrets in clear, so no message quotes it. */
final class IamExport {
    private static final Pattern FILE = Pattern.compile("iam-assets/(\\w+)\\.json");
    private static final int MAX_BYTES = 16 << 20;
    private static final int MAX_FILES = 100;

    private final Map<String, JsonNode> files = new HashMap<>();

    IamExport(InputStream zip) {
        try (ZipInputStream entries = new ZipInputStream(zip)) {
            int room = MAX_BYTES;
            int count = 0;
            for (ZipEntry entry = entries.getNextEntry(); entry != null; entry = entries.getNextEntry()) {
                byte[] bytes = entries.readNBytes(room + 1);
                room -= bytes.length;
                if (room < 0 || ++count > MAX_FILES) {
                    throw new ImportRefusedException("An export may unpack to at most " + (MAX_BYTES >> 20) + " MiB.");
                }
                Matcher name = FILE.matcher(entry.getName());
                if (name.matches()) {
                    files.put(name.group(1), parse(name.group(), bytes));
                }
            }
        } catch (IOException | IllegalArgumentException e) {
            throw new ImportRefusedException("The zip file is damaged or incomplete.");
        }
        if (!files.containsKey("users")) {
            throw new ImportRefusedException(
                    "The body must be the zip file that `mc admin cluster iam export` writes.");
        }
    }

    private static JsonNode parse(String name, byte[] bytes) {
        try {
            return JsonMapper.shared().readTree(bytes);
        } catch (JacksonException e) {
            throw new ImportRefusedException(name + " is not valid JSON.");
        }
    }

    boolean has(String file, String member) {
        return files.containsKey(file) && files.get(file).has(member);
    }

    /** The members of one file, such as {@code users}, by name. */
    SortedMap<String, JsonNode> all(String file) {
        SortedMap<String, JsonNode> members = new TreeMap<>();
        if (files.containsKey(file)) {
            files.get(file).properties().forEach(member -> members.put(member.getKey(), member.getValue()));
        }
        return members;
    }
}
