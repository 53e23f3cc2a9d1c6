package dev.cutset.s3.wire;

import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** An element of a request's XML, parsed without DTDs and under limits on depth and count. */
public record XmlElement(String name, String text, List<XmlElement> children) {
    private static final int MAX_DEPTH = 8;
    /** Room for 10,000 parts with every field that a part can have. */
    private static final int MAX_ELEMENTS = 100_000;

    public static XmlElement parse(byte[] document, String root) {
        String text = PercentCoding.utf8(document, document.length)
                .orElseThrow(() -> MALFORMED_XML.because("The XML is not valid UTF-8."));
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        // The JDK counts every &amp; and &quot; against these limits. Without a DTD no entity can expand.
        factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
        factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
        try {
            String withoutByteOrderMark = text.startsWith("\uFEFF") ? text.substring(1) : text;
            XmlElement element = new BoundedXmlParser(
                            factory.createXMLStreamReader(new StringReader(withoutByteOrderMark)))
                    .document();
            if (!element.name.equals(root)) {
                throw MALFORMED_XML.because("The root element must be <" + root + ">.");
            }
            return element;
        } catch (XMLStreamException e) {
            throw MALFORMED_XML.because("The body must be a well-formed <" + root + "> document, without a DTD.");
        }
    }

    public List<XmlElement> all(String childName) {
        return children.stream().filter(child -> child.name.equals(childName)).toList();
    }

    public @Nullable XmlElement optional(String childName) {
        List<XmlElement> found = all(childName);
        if (found.size() > 1) {
            throw MALFORMED_XML.because("<" + name + "> may have only one <" + childName + ">.");
        }
        return found.isEmpty() ? null : found.getFirst();
    }

    public XmlElement required(String childName) {
        XmlElement child = optional(childName);
        if (child == null) {
            throw MALFORMED_XML.because("<" + name + "> lacks <" + childName + ">.");
        }
        return child;
    }

    public @Nullable String textOf(String childName) {
        XmlElement child = optional(childName);
        return child == null ? null : child.text;
    }

    public long number() {
        try {
            return Long.parseLong(text.strip());
        } catch (NumberFormatException e) {
            throw MALFORMED_XML.because("<" + name + "> must hold a whole number.");
        }
    }

    private static final class BoundedXmlParser {
        private final XMLStreamReader reader;
        private int elements;

        BoundedXmlParser(XMLStreamReader reader) {
            this.reader = reader;
        }

        XmlElement document() throws XMLStreamException {
            reader.nextTag(); // Throws at a DTD.
            XmlElement root = element(1);
            while (reader.hasNext()) {
                reader.next();
            }
            return root;
        }

        private XmlElement element(int depth) throws XMLStreamException {
            if (depth > MAX_DEPTH || ++elements > MAX_ELEMENTS) {
                throw MALFORMED_XML.because("The XML is nested too deeply or has too many elements.");
            }
            String name = reader.getLocalName();
            StringBuilder text = new StringBuilder();
            List<XmlElement> children = new ArrayList<>();
            while (reader.next() != XMLStreamConstants.END_ELEMENT) {
                if (reader.isStartElement()) {
                    children.add(element(depth + 1));
                } else if (reader.isCharacters()) {
                    text.append(reader.getText());
                }
            }
            return new XmlElement(name, text.toString(), children);
        }
    }
}
