package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Element;
import org.xml.sax.SAXException;

/** An HTTP/1.1 connection that sends just the bytes it is given, which no client library would. */
final class RawConnection implements AutoCloseable {
    @SuppressWarnings("ArrayRecordComponent") // Answers are never compared.
    record Answer(int status, Map<String, String> headers, byte[] body) {
        String text() {
            return new String(body, UTF_8);
        }

        Element xml() {
            try {
                return DocumentBuilderFactory.newDefaultInstance()
                        .newDocumentBuilder()
                        .parse(new ByteArrayInputStream(body))
                        .getDocumentElement();
            } catch (IOException | ParserConfigurationException | SAXException e) {
                throw new AssertionError("Not XML: " + text(), e);
            }
        }

        List<String> all(String element) {
            return Pattern.compile("<" + element + ">(.*?)</" + element + ">", Pattern.DOTALL)
                    .matcher(text())
                    .results()
                    .map(match -> match.group(1))
                    .toList();
        }

        /** The status, with the S3 code if it is an error: "200" or "404 NoSuchKey". */
        String outcome() {
            return (status + " " + (status < 400 ? "" : String.join("", all("Code")))).strip();
        }
    }

    private final Socket socket;
    private final InputStream in;
    private boolean expectsBody;

    RawConnection(Socket socket) throws IOException {
        this.socket = socket;
        this.in = new BufferedInputStream(socket.getInputStream());
        socket.setSoTimeout(120_000);
        socket.setTcpNoDelay(true);
    }

    Answer exchange(RawRequest request) throws IOException {
        sendHead(request);
        sendBody(request.body(), 0, request.body().length);
        return receive();
    }

    void sendHead(RawRequest request) throws IOException {
        StringBuilder head = new StringBuilder(request.method() + " " + request.target() + " HTTP/1.1\r\n");
        request.headers()
                .forEach((name, value) ->
                        head.append(name).append(": ").append(value).append("\r\n"));
        socket.getOutputStream().write((head + "\r\n").getBytes(UTF_8));
        expectsBody = !request.method().equals("HEAD");
    }

    void sendBody(byte[] bytes, int from, int to) throws IOException {
        socket.getOutputStream().write(bytes, from, to - from);
    }

    void stopSending() throws IOException {
        socket.shutdownOutput();
    }

    boolean hasAnswer() throws IOException {
        return in.available() > 0;
    }

    /** Reads one answer, which may be a "100 Continue". Its body is short if the server broke off. */
    Answer receive() throws IOException {
        int status = Integer.parseInt(line().substring(9, 12));
        Map<String, String> headers = new HashMap<>();
        for (String line = line(); !line.isEmpty(); line = line()) {
            String[] halves = line.split(":", 2);
            headers.merge(halves[0].toLowerCase(Locale.ROOT), halves[1].strip(), (a, b) -> a + "," + b);
        }
        int length = expectsBody && status != 304 ? Integer.parseInt(headers.getOrDefault("content-length", "0")) : 0;
        return new Answer(status, headers, in.readNBytes(length));
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int b = in.read(); b != '\n'; b = in.read()) {
            if (b < 0) {
                throw new EOFException("The server closed the connection");
            }
            line.append((char) b);
        }
        return new String(line.toString().getBytes(ISO_8859_1), UTF_8).strip();
    }
}
