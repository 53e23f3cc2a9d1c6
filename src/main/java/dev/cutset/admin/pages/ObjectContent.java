package dev.cutset.admin.pages;

import dev.cutset.access.ObjectPermissions;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.ObjectStore;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ContentDisposition;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.server.ResponseStatusException;

/** Streams an object's bytes from and to the browser. */
@Controller
@RequestMapping("/buckets/{name}/content")
record ObjectContent(Buckets buckets, ObjectStore store, ObjectPermissions permissions) {
    @PutMapping
    @OpenToUsers
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void upload(@PathVariable String name, @RequestParam String key, PageVisitor visitor, HttpServletRequest request)
            throws IOException {
        visitor.require("s3:PutObject", name, key, null);
        if (request.getContentLengthLong() < 0) {
            throw new ResponseStatusException(HttpStatus.LENGTH_REQUIRED, "An upload must declare its Content-Length.");
        }
        String type = Objects.requireNonNullElse(request.getContentType(), MediaType.APPLICATION_OCTET_STREAM_VALUE);
        Map<String, String> metadata =
                new HashMap<>(permissions.ofNewObject(buckets.require(name), visitor.guestFor(name, key), null));
        metadata.put("content-type", type);
        store.put(name, key, request.getContentLengthLong(), request.getInputStream(), metadata);
    }

    /** Always an attachment of no particular type: shown in place, a stored page would run with its reader's login. */
    @GetMapping
    @OpenToUsers
    void download(
            @PathVariable String name,
            @RequestParam String key,
            @RequestParam(required = false) @Nullable String version,
            PageVisitor visitor,
            HttpServletResponse response)
            throws IOException {
        VersionId named = KeyTarget.of(name, key, version).version();
        visitor.require("s3:GetObject", name, key, named);
        try (ObjectReader reader = store.open(name, key, named, null, object -> {
                    visitor.require("s3:GetObject", object, named);
                    return new ObjectStore.ObjectRange(0, object.size());
                });
                InputStream bytes = reader.read(0, reader.object().size())) {
            response.setContentType(MediaType.APPLICATION_OCTET_STREAM_VALUE);
            response.setContentLengthLong(reader.object().size());
            response.setHeader(HttpHeaders.CONTENT_DISPOSITION, attachmentFor(key));
            bytes.transferTo(response.getOutputStream());
        } catch (IOException | RuntimeException e) {
            if (!response.isCommitted()) {
                // Or the error page would be saved under the object's name.
                response.reset();
            }
            throw e;
        }
    }

    private static String attachmentFor(String key) {
        String fileName = key.substring(key.lastIndexOf('/') + 1).replaceAll("\\p{Cntrl}", "_");
        return ContentDisposition.attachment()
                .filename(fileName.isBlank() ? "object" : fileName, StandardCharsets.UTF_8)
                .build()
                .toString();
    }
}
