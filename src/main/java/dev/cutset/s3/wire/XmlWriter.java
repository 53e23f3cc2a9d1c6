package dev.cutset.s3.wire;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Builds a reply's XML. Keys may hold any character, and the JDK's writers either refuse control characters or let a
 * parser turn a carriage return into a line feed; like Amazon, this one writes them as character references.
 */
public final class XmlWriter {
    public static final String DECLARATION = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

    private final StringBuilder xml = new StringBuilder(512);
    private final Deque<String> open = new ArrayDeque<>();

    private XmlWriter() {}

    public static XmlWriter document(String root) {
        return new XmlWriter().start(root, " xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\"");
    }

    public static XmlWriter ofSts(String root) {
        return new XmlWriter().start(root, " xmlns=\"https://sts.amazonaws.com/doc/2011-06-15/\"");
    }

    public static XmlWriter withoutNamespace(String root) {
        return new XmlWriter().start(root);
    }

    public XmlWriter start(String name) {
        return start(name, "");
    }

    /** The attributes are markup, with a leading space: never a client's text. */
    public XmlWriter start(String name, String attributes) {
        xml.append('<').append(name).append(attributes).append('>');
        open.push(name);
        return this;
    }

    public XmlWriter end() {
        xml.append("</").append(open.pop()).append('>');
        return this;
    }

    /** Adds an element that holds the value as text, unless the value is null. */
    public XmlWriter add(String name, @Nullable Object value) {
        if (value == null) {
            return this;
        }
        start(name);
        escape(value instanceof Instant time ? S3Dates.iso(time) : value.toString());
        return end();
    }

    /** Closes every open element and returns the markup, without a declaration. */
    public String finish() {
        while (!open.isEmpty()) {
            end();
        }
        return xml.toString();
    }

    private void escape(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            switch (c) {
                case '<' -> xml.append("&lt;");
                case '>' -> xml.append("&gt;");
                case '&' -> xml.append("&amp;");
                case '"' -> xml.append("&quot;");
                default -> {
                    if (c < ' ') {
                        xml.append("&#x").append(Integer.toHexString(c)).append(';');
                    } else {
                        xml.append(c);
                    }
                }
            }
        }
    }
}
