package dev.cutset.admin.pages;

import dev.cutset.catalog.entry.BackendState;
import java.util.Locale;

/** Each tone names both a colour in base.css and a shape in icons.svg, so that colour never speaks alone. */
enum StatusTone {
    GOOD,
    WARN,
    BAD,
    BUSY,
    IDLE,
    INFO;

    static StatusTone of(BackendState state) {
        return switch (state) {
            case UP -> GOOD;
            case DOWN -> WARN;
            case FAILED -> BAD;
            case DRAINING -> BUSY;
            case DRAINED -> IDLE;
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
