package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.blob.StoreException;
import dev.cutset.s3.http.S3Failures;
import dev.cutset.s3.wire.S3Exception;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import software.amazon.awssdk.core.exception.SdkServiceException;

/** Asserts the S3 code with which something is refused, whether by a class of ours or through the AWS SDK. */
public final class Refusals {
    private Refusals() {}

    public static void assertRefused(String code, ThrowingCallable action) {
        assertThatThrownBy(action)
                .satisfies(failure -> assertThat(codeOf(failure)).isEqualTo(code));
    }

    /** For answers without a body, and so without a code. */
    static void assertStatus(int status, ThrowingCallable action) {
        assertThatThrownBy(action)
                .isInstanceOfSatisfying(
                        SdkServiceException.class,
                        e -> assertThat(e.statusCode()).isEqualTo(status));
    }

    private static String codeOf(Throwable failure) {
        return switch (failure) {
            case StoreException store ->
                S3Failures.explain(store, null, "").error().code();
            case S3Exception ours -> ours.error().code();
            case software.amazon.awssdk.services.s3.model.S3Exception answered ->
                answered.awsErrorDetails().errorCode();
            default -> failure.toString();
        };
    }
}
