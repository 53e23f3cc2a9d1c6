package dev.cutset.admin.api;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.object.encryption.KeyRotation;
import dev.cutset.object.encryption.KeyRotation.EncryptionStatus;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** The master keys, by their ids alone. */
@RestController
@RequestMapping("/api/v1/encryption")
record EncryptionApi(KeyRotation rotation) {
    record RotationOrderJson(
            @Nullable String from, @Nullable String to) {}

    record RotatedJson(int rewrapped) {}

    @GetMapping
    EncryptionStatus status() {
        return rotation.status();
    }

    @PostMapping("/rotate")
    RotatedJson rotate(InputStream body) throws IOException {
        RotationOrderJson order = JsonBody.read(body, RotationOrderJson.class);
        if (order.from() == null || order.to() == null) {
            throw new BadInputException("Give the ids of two master keys, as from and to.");
        }
        return new RotatedJson(rotation.rotate(order.from(), order.to()));
    }
}
