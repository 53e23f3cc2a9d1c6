package dev.cutset.cli.output;

import java.time.Duration;

/** Shows how far long work has come: a bar that is redrawn on a terminal, and elsewhere a line now and then. */
public final class ProgressLine implements AutoCloseable {
    private static final int BAR_WIDTH = 20;
    private static final Duration BETWEEN_PLAIN_LINES = Duration.ofSeconds(10);
    private static final Duration BEFORE_ESTIMATE = Duration.ofSeconds(3);
    private static final String CLEAR_LINE = "\r\033[K";

    /** A line that wrapped could not be drawn over. */
    private static final String NO_WRAP = "\033[?7l";

    private static final String WRAP = "\033[?7h";

    /**
     * One reading of the work.
     *
     * @param total 0 where it is not known
     */
    public record WorkDone(long done, long total, String text) {}

    private final Terminal terminal;
    private final long startNanos = System.nanoTime();
    private long doneAtStart = -1;
    private Duration nextPlainLine = Duration.ZERO;

    public ProgressLine(Terminal terminal) {
        this.terminal = terminal;
    }

    public void show(WorkDone work) {
        Duration elapsed = Duration.ofNanos(System.nanoTime() - startNanos);
        if (doneAtStart < 0) {
            doneAtStart = work.done();
        }
        String line = bar(work) + Terminal.printable(work.text()) + estimate(work, elapsed);
        if (terminal.isAttended()) {
            terminal.err().print(CLEAR_LINE + NO_WRAP + line + WRAP);
            terminal.err().flush();
        } else if (elapsed.compareTo(nextPlainLine) >= 0) {
            terminal.err().println(line);
            nextPlainLine = elapsed.plus(BETWEEN_PLAIN_LINES);
        }
    }

    private static String bar(WorkDone work) {
        if (work.total() <= 0) {
            return "";
        }
        double share = Math.clamp((double) work.done() / (double) work.total(), 0, 1);
        int filled = (int) (share * BAR_WIDTH);
        return "[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + (int) (100 * share) + "%  ";
    }

    private String estimate(WorkDone work, Duration elapsed) {
        long gained = work.done() - doneAtStart;
        if (gained <= 0 || work.done() >= work.total() || elapsed.compareTo(BEFORE_ESTIMATE) < 0) {
            return "";
        }
        double millis = (double) elapsed.toMillis() * (double) (work.total() - work.done()) / (double) gained;
        return "; " + ShownValues.duration(Duration.ofMillis((long) millis)) + " left";
    }

    @Override
    public void close() {
        if (terminal.isAttended() && doneAtStart >= 0) {
            terminal.err().print(CLEAR_LINE);
            terminal.err().flush();
        }
    }
}
