package dev.cutset.cli.client;

/** How a command ended. Scripts rely on these numbers. */
public enum ExitStatus {
    DONE(0, "done, and all is well"),
    TROUBLE(1, "the answer is bad news: not healthy, or a job that met problems"),
    CANNOT_ASK(2, "the store cannot be reached, fails, or does not take the keys"),
    REFUSED(3, "the order was refused, and nothing has changed"),
    NOT_CONFIRMED(4, "the question was not answered with yes"),
    USAGE(64, "the command line is wrong");

    public final int code;
    public final String meaning;

    ExitStatus(int code, String meaning) {
        this.code = code;
        this.meaning = meaning;
    }

    public static int doneIf(boolean allIsWell) {
        return (allIsWell ? DONE : TROUBLE).code;
    }
}
