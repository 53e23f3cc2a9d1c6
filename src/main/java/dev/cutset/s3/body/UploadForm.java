package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.ENTITY_TOO_LARGE;
import static dev.cutset.s3.wire.S3Error.ENTITY_TOO_SMALL;
import static dev.cutset.s3.wire.S3Error.INCOMPLETE_BODY;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.MAX_POST_PRE_DATA_LENGTH_EXCEEDED;
import static dev.cutset.s3.wire.S3Error.PRECONDITION_FAILED;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A posted form, read up to its file. The fields are in memory, and the file is still on the wire. */
public final class UploadForm {
    /** On either side of the file. These bytes are held for a sender who is not yet proved. */
    private static final int MAX_FIELD_BYTES = 64 << 10;

    private static final Pattern CONTENT_TYPE = Pattern.compile(
            "(?i)multipart/form-data\\s*;(?:.*;)?\\s*boundary=(?:\"([^\"]{1,200})\"|([^\\s;\"]{1,200}))\\s*(?:;.*)?");
    private static final Pattern DISPOSITION = Pattern.compile("(?im)^content-disposition:\\s*form-data([^\\r\\n]*)");
    private static final Pattern PARAMETER = Pattern.compile("\\G\\s*;\\s*([\\w*-]+)=(?:\"([^\"]*)\"|([^;\\s]*))");

    private final MultipartReader parts;
    private final Map<String, String> fields = new HashMap<>();
    private long stopAtByte = MAX_FIELD_BYTES;

    private UploadForm(MultipartReader parts) {
        this.parts = parts;
    }

    public static UploadForm read(S3Request request, Payload.PayloadSource body) {
        Matcher type = CONTENT_TYPE.matcher(request.headers().getOrDefault("content-type", ""));
        if (!type.matches()) {
            throw PRECONDITION_FAILED
                    .because("A POST to a bucket must be a form of the type multipart/form-data, with a boundary.")
                    .with("Condition", "Bucket POST must be of the enclosure-type multipart/form-data");
        }
        try {
            var form = new UploadForm(
                    new MultipartReader(body.open(), Objects.requireNonNullElse(type.group(1), type.group(2))));
            form.readFields();
            return form;
        } catch (IOException e) {
            throw INCOMPLETE_BODY.because("The form broke off or stalled before its file.");
        }
    }

    /** By their names in lower case, with the file's name in place of {@code ${filename}}. */
    public Map<String, String> fields() {
        return fields;
    }

    /** The file's bytes. The stream fails instead of ending, unless the file's size is allowed and the form is whole. */
    public InputStream file(long minBytes, long maxBytes) {
        return new FormFile(minBytes, maxBytes);
    }

    private void readFields() throws IOException {
        readText(); // the preamble
        while (parts.nextPart()) {
            Map<String, String> disposition = readDisposition();
            String name = disposition.getOrDefault("name", "").toLowerCase(Locale.ROOT);
            if (name.equals("file")) {
                insertFileName(disposition.getOrDefault("filename", ""));
                return;
            }
            if (fields.put(name, readText()) != null) {
                throw INVALID_ARGUMENT
                        .because("The form has the field " + name + " more than once.")
                        .argument(name, null);
            }
        }
        throw INVALID_ARGUMENT.because("The form needs a field named file.").argument("file", null);
    }

    private void insertFileName(String path) {
        // Some browsers send the folder too, and all write a quotation mark as %22.
        String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
                .replace("%22", "\"");
        long growth = 0;
        for (Map.Entry<String, String> field : fields.entrySet()) {
            String[] pieces = field.getValue().split(Pattern.quote("${filename}"), -1);
            growth += (pieces.length - 1L) * name.length();
            if (growth > MAX_FIELD_BYTES) {
                throw tooManyFields();
            }
            field.setValue(String.join(name, pieces));
        }
    }

    private Map<String, String> readDisposition() throws IOException {
        var head = new ByteArrayOutputStream();
        // The delimiter's line break counts, so that a part without headers has its blank line too.
        for (int lastFour = 0x0d0a; lastFour != 0x0d0a0d0a; ) {
            int next = readBounded();
            if (next < 0) {
                throw MultipartReader.malformed("a part ends within its headers");
            }
            head.write(next);
            lastFour = lastFour << 8 | next;
        }
        Matcher header = DISPOSITION.matcher(head.toString(UTF_8));
        if (!header.find()) {
            throw MultipartReader.malformed("a part lacks its Content-Disposition");
        }
        Map<String, String> parameters = new HashMap<>();
        for (Matcher pair = PARAMETER.matcher(header.group(1)); pair.find(); ) {
            parameters.putIfAbsent(
                    pair.group(1).toLowerCase(Locale.ROOT), Objects.requireNonNullElse(pair.group(2), pair.group(3)));
        }
        return parameters;
    }

    private String readText() throws IOException {
        var text = new ByteArrayOutputStream();
        for (int next = readBounded(); next >= 0; next = readBounded()) {
            text.write(next);
        }
        return PercentCoding.utf8(text.toByteArray(), text.size())
                .orElseThrow(() -> MultipartReader.malformed("a field other than file is not UTF-8"));
    }

    private int readBounded() throws IOException {
        if (parts.passedBytes() > stopAtByte) {
            throw tooManyFields();
        }
        return parts.read();
    }

    private static RuntimeException tooManyFields() {
        return MAX_POST_PRE_DATA_LENGTH_EXCEEDED
                .because("A form has one field named file, and at most 64 KiB of others on each side of it.")
                .with("MaxPostPreDataLengthBytes", MAX_FIELD_BYTES);
    }

    /** As at Amazon, fields after the file, such as a submit button, mean nothing. A second file would be lost. */
    private void skipLaterFields() throws IOException {
        stopAtByte = parts.passedBytes() + MAX_FIELD_BYTES;
        while (parts.nextPart()) {
            if (readDisposition().getOrDefault("name", "").equalsIgnoreCase("file")) {
                throw INVALID_ARGUMENT
                        .because("A form uploads exactly one file.")
                        .argument("file", null);
            }
            readText();
        }
    }

    private final class FormFile extends InputStream {
        private final long minBytes;
        private final long maxBytes;
        private long sizeBytes;
        private boolean ended;

        FormFile(long minBytes, long maxBytes) {
            this.minBytes = minBytes;
            this.maxBytes = maxBytes;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = ended ? -1 : parts.read(into, offset, length);
            sizeBytes += Math.max(count, 0);
            if (sizeBytes > maxBytes) {
                throw ENTITY_TOO_LARGE
                        .because("The form's policy allows a file of at most " + maxBytes + " bytes.")
                        .with("ProposedSize", sizeBytes)
                        .with("MaxSizeAllowed", maxBytes);
            }
            if (count < 0 && !ended) {
                if (sizeBytes < minBytes) {
                    throw ENTITY_TOO_SMALL
                            .because("The form's policy asks for a file of at least " + minBytes + " bytes.")
                            .with("ProposedSize", sizeBytes)
                            .with("MinSizeAllowed", minBytes);
                }
                skipLaterFields();
                ended = true;
            }
            return count;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }
    }
}
