package dev.cutset.s3.http;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.s3.http.RequestLimits.RequestClaim;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

class RequestLimitsTest {
    private static final S3Settings DEFAULTS =
            new Binder(new MapConfigurationPropertySource(Map.of())).bindOrCreate("cutset.s3", S3Settings.class);

    private final RequestLimits limits = new RequestLimits(DEFAULTS, 512 * MIB);

    @Test
    void aHeapOf512MibTakes2048TransfersAndAsManySmallRequests() {
        List<RequestClaim> claims =
                Stream.generate(limits::newClaim).limit(4096).toList();
        claims.forEach(RequestClaim::admit);
        claims.subList(0, 2048).forEach(RequestClaim::beginTransfer);

        assertThatThrownBy(claims.getLast()::beginTransfer).hasMessageContaining("2048 uploads and downloads");
        assertThatThrownBy(limits.newClaim()::admit).hasMessageContaining("4096 requests");

        claims.getFirst().release();
        claims.getFirst().release();
        claims.getLast().beginTransfer();
        limits.newClaim().admit();
        assertThatThrownBy(limits.newClaim()::admit).hasMessageContaining("4096 requests");
        assertThat(limits.transfers()).isEqualTo(2048);
        assertThat(limits.refusals()).isEqualTo(3);
    }

    @Test
    void documentsLeaveRoomForObjectsAndBothForTinyBodies() {
        RequestClaim documents = limits.newClaim();
        documents.holdDocument(64 * MIB);
        assertThatThrownBy(() -> limits.newClaim().holdDocument(MIB)).hasMessageContaining("larger heap");

        limits.newClaim().holdObject(64 * MIB);
        assertThatThrownBy(() -> limits.newClaim().holdObject(100_000)).hasMessageContaining("larger heap");
        limits.newClaim().holdObject(4096);
        limits.newClaim().holdDocument(4096);

        documents.release();
        limits.newClaim().holdObject(63 * MIB);
    }
}
