package dev.cutset.catalog.table;

import dev.cutset.coding.CodeSpec;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Every bucket and blob names its code in text. A store has few codes, so each is parsed once. */
final class StoredCodes {
    private static final int MAX_KEPT = 1024;
    private static final Map<String, CodeSpec> PARSED = new ConcurrentHashMap<>();

    private StoredCodes() {}

    static CodeSpec parse(String text) {
        CodeSpec code = PARSED.get(text);
        if (code == null) {
            code = CodeSpec.parse(text);
            if (PARSED.size() < MAX_KEPT) {
                PARSED.put(text, code);
            }
        }
        return code;
    }
}
