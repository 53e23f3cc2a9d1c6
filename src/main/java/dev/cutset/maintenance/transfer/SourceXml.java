package dev.cutset.maintenance.transfer;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.DefaultHandler;

/** An element of the source's answer. Unlike a request, that may hold more than is known here, and lack what is optional. */
record SourceXml(Element element) {
    static SourceXml parse(byte[] document) throws IOException {
        try {
            DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultInstance();
            factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            // The JDK counts every &quot; against these limits. Without a DTD no entity can expand.
            factory.setAttribute("jdk.xml.maxGeneralEntitySizeLimit", 0);
            factory.setAttribute("jdk.xml.totalEntitySizeLimit", 0);
            DocumentBuilder builder = factory.newDocumentBuilder();
            builder.setErrorHandler(new DefaultHandler()); // or it prints
            return new SourceXml(
                    builder.parse(new ByteArrayInputStream(document)).getDocumentElement());
        } catch (SAXException | ParserConfigurationException e) {
            throw new IOException("its answer is not S3's XML", e);
        }
    }

    String name() {
        return element.getTagName();
    }

    List<SourceXml> children() {
        List<SourceXml> children = new ArrayList<>();
        for (Node node = element.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element child) {
                children.add(new SourceXml(child));
            }
        }
        return children;
    }

    List<SourceXml> all(String name) {
        return children().stream().filter(child -> child.name().equals(name)).toList();
    }

    /** Of the first child of that name; empty if there is none. */
    String text(String name) {
        for (Node node = element.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element child && child.getTagName().equals(name)) {
                return child.getTextContent();
            }
        }
        return "";
    }
}
