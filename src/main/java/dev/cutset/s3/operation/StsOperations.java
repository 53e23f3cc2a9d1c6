package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.SERVICE;

import java.util.List;

/** The one operation of Amazon's Security Token Service that the S3 port answers. */
public final class StsOperations {
    private static final String ARGUMENTS = "Action Version DurationSeconds Policy RoleArn RoleSessionName ExternalId";

    static final List<S3Route> ROUTES =
            List.of(on("POST", SERVICE).taking(ARGUMENTS).is(AssumeRole.class, _ -> new AssumeRole()));

    private StsOperations() {}

    /** Its arguments are in the query or the body. It gives no new rights, so it needs none. */
    public record AssumeRole() implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return List.of();
        }
    }
}
