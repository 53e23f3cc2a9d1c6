package dev.cutset.cli.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a command has of its process. Answers go to standard output; questions, progress and errors to standard error. */
public final class Terminal {
    private final InputStream in;
    private final PrintWriter out;
    private final PrintWriter err;
    private final Map<String, String> environment;
    private final boolean attended;

    /** It is attended if a person is watching, and can answer. */
    public Terminal(
            InputStream in, OutputStream out, OutputStream err, Map<String, String> environment, boolean attended) {
        this.in = in;
        this.out = new PrintWriter(out, true, UTF_8);
        this.err = new PrintWriter(err, true, UTF_8);
        this.environment = environment;
        this.attended = attended;
    }

    @SuppressWarnings("SystemConsoleNull") // from Java 25 on it is null again without a terminal
    public static Terminal ofThisProcess() {
        return new Terminal(System.in, System.out, System.err, System.getenv(), System.console() != null);
    }

    public InputStream in() {
        return in;
    }

    public PrintWriter out() {
        return out;
    }

    public PrintWriter err() {
        return err;
    }

    public Map<String, String> environment() {
        return environment;
    }

    public boolean isAttended() {
        return attended;
    }

    public void say(String line) {
        out.println(printable(line));
    }

    public void remark(String line) {
        err.println(printable(line));
    }

    /** Anything but yes is no. */
    public boolean asks(String question) {
        err.print(printable(question) + " [y/N] ");
        err.flush();
        try {
            String answer = new BufferedReader(new InputStreamReader(in, UTF_8)).readLine();
            return answer != null && List.of("y", "yes").contains(answer.strip().toLowerCase(Locale.ROOT));
        } catch (IOException e) {
            return false;
        }
    }

    /** An object's key may hold anything, and must not move the cursor, forge a line or turn the text around. */
    static String printable(String text) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069)) {
                safe.append("\\u%04x".formatted((int) c));
            } else {
                safe.append(c);
            }
        }
        return safe.toString();
    }
}
