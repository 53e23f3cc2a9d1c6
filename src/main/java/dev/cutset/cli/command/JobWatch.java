package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRequest;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.output.ProgressLine;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Follows work that the gateway does in the background. That goes on if the command is interrupted, and outlasts a
 * restart of the gateway, so the command waits one out too.
 */
record JobWatch(
        CommandContext context,
        AdminRequest poll,
        Predicate<AdminReply> isOver,
        Function<AdminReply, WorkDone> progress) {
    static final String DETACH = "Return at once. The work goes on either way.";

    private static final Duration FIRST_PAUSE = Duration.ofMillis(100);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(1);
    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(2);

    /** The job's last state, or with {@code detach} its first. */
    AdminReply follow(AdminReply first, boolean detach) {
        AdminReply state = first;
        long answeredNanos = System.nanoTime();
        try (ProgressLine line = new ProgressLine(context.terminal)) {
            for (Duration pause = FIRST_PAUSE; !detach && !isOver.test(state); pause = longer(pause)) {
                try {
                    line.show(progress.apply(state));
                    sleep(pause);
                    state = context.api().call(poll);
                    answeredNanos = System.nanoTime();
                } catch (CommandException e) {
                    if (e.status() != ExitStatus.CANNOT_ASK
                            || System.nanoTime() - answeredNanos > LONGEST_SILENCE.toNanos()) {
                        throw e;
                    }
                    line.show(new WorkDone(0, 0, "Trying again: " + e.getMessage()));
                    sleep(pause);
                }
            }
        }
        return state;
    }

    /** The end of a progress line, for a job that says what holds it up. */
    static String hindrance(AdminReply state) {
        return state.text("waitingFor").isEmpty() ? "" : "; " + state.text("waitingFor");
    }

    private static Duration longer(Duration pause) {
        Duration doubled = pause.multipliedBy(2);
        return doubled.compareTo(LONGEST_PAUSE) < 0 ? doubled : LONGEST_PAUSE;
    }

    private static void sleep(Duration pause) {
        try {
            Thread.sleep(pause);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CommandException(ExitStatus.TROUBLE, "Interrupted. The work goes on in the gateway.");
        }
    }
}
