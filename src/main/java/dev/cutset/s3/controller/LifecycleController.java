package dev.cutset.s3.controller;

import static dev.cutset.s3.operation.LifecycleOperations.DEFAULT_TRANSITION_MINIMUM;
import static dev.cutset.s3.operation.LifecycleOperations.TRANSITION_MINIMUM;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_LIFECYCLE_CONFIGURATION;

import dev.cutset.object.Buckets;
import dev.cutset.object.lifecycle.InvalidRuleException;
import dev.cutset.object.lifecycle.LifecycleConfiguration;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.LifecycleOperations.DeleteBucketLifecycle;
import dev.cutset.s3.operation.LifecycleOperations.GetBucketLifecycleConfiguration;
import dev.cutset.s3.operation.LifecycleOperations.PutBucketLifecycleConfiguration;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.s3.wire.S3Reply;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Controller;

@Controller
record LifecycleController(Buckets buckets, Lifecycles lifecycles) {
    @S3Mapping
    S3Reply get(GetBucketLifecycleConfiguration request) {
        LifecycleConfiguration stored = lifecycles
                .of(request.bucket())
                .orElseThrow(() -> NO_SUCH_LIFECYCLE_CONFIGURATION
                        .because("The bucket has no lifecycle rules.")
                        .with("BucketName", request.bucket()));
        return replyWith(stored.transitionMinimum()).xml(LifecycleXml.write(stored.rules()));
    }

    @S3Mapping
    S3Reply put(PutBucketLifecycleConfiguration request, S3Exchange exchange) {
        buckets.require(request.bucket());
        try {
            lifecycles.set(
                    request.bucket(), LifecycleXml.read(exchange.xml(LifecycleXml.ROOT)), request.transitionMinimum());
        } catch (InvalidRuleException e) {
            throw errorFor(e.fault()).because(String.valueOf(e.getMessage()));
        }
        return replyWith(request.transitionMinimum());
    }

    @S3Mapping
    S3Reply delete(DeleteBucketLifecycle request) {
        lifecycles.remove(request.bucket());
        return S3Reply.noContent();
    }

    private static S3Reply replyWith(@Nullable String transitionMinimum) {
        return S3Reply.ok()
                .header(TRANSITION_MINIMUM, Objects.requireNonNullElse(transitionMinimum, DEFAULT_TRANSITION_MINIMUM));
    }

    private static S3Error errorFor(InvalidRuleException.RuleFault fault) {
        return switch (fault) {
            case MALFORMED -> S3Error.MALFORMED_XML;
            case BAD_VALUE -> S3Error.INVALID_ARGUMENT;
            case BAD_COMBINATION -> S3Error.INVALID_REQUEST;
        };
    }
}
