package dev.cutset.cli.output;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.cli.client.AdminReply;
import java.time.Duration;
import java.time.Instant;

/** Fields as the dashboard writes them, but in ASCII, which any terminal shows and any pattern matches. */
public final class ShownValues {
    static final String NONE = "-";

    private ShownValues() {}

    public static String bytes(long bytes) {
        return ascii(DisplayFormat.bytes(bytes));
    }

    public static String bytes(AdminReply reply, String field) {
        return isNull(reply, field) ? NONE : bytes(reply.whole(field));
    }

    public static String count(AdminReply reply, String field) {
        return isNull(reply, field) ? NONE : DisplayFormat.number(reply.whole(field));
    }

    /** Such as "1 shard" or "1,200 shards". */
    public static String counted(long number, String noun) {
        return DisplayFormat.count(number, noun);
    }

    public static String decimal(double value) {
        return ascii(DisplayFormat.decimal(value));
    }

    public static String ratio(long part, long whole) {
        return ascii(DisplayFormat.ratio((double) part, (double) whole));
    }

    public static String moment(AdminReply reply, String field) {
        return isNull(reply, field) ? NONE : DisplayFormat.moment(Instant.parse(reply.text(field)));
    }

    public static String seconds(AdminReply reply, String field) {
        return isNull(reply, field) ? NONE : duration(Duration.ofMillis(Math.round(1000 * reply.decimal(field))));
    }

    static String duration(Duration duration) {
        return ascii(DisplayFormat.duration(duration));
    }

    public static String yesOrNo(boolean truth) {
        return truth ? "yes" : "no";
    }

    /** Such as "grouped (6, 4, 5, 1)", for n, k, d and h. */
    public static String code(AdminReply code) {
        return code.text("family") + " ("
                + String.join(", ", code.text("n"), code.text("k"), code.text("d"), code.text("h")) + ")";
    }

    /** The bucket and key of what may be a pack, which has no key. */
    public static String object(AdminReply named) {
        return DisplayFormat.blob(named.text("bucket"), named.text("key"));
    }

    private static boolean isNull(AdminReply reply, String field) {
        return reply.text(field).isEmpty();
    }

    private static String ascii(String text) {
        return text.replace('\u00A0', ' ').replace('×', 'x').replace('–', '-');
    }
}
