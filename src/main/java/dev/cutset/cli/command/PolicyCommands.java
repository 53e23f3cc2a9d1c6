package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "policies",
        aliases = "policy",
        description = "Keep the policies of users and groups, and ask what they allow.")
record PolicyCommands(CommandContext context) implements Runnable {
    static final String DOCUMENT = "An IAM policy document; - is standard input.";

    static final class ExplainedRequest {
        @Parameters(index = "0", paramLabel = "ACTION", description = "Such as s3:GetObject.")
        @Nullable
        String action;

        @Parameters(index = "1", arity = "0..1", paramLabel = "BUCKET")
        @Nullable
        String bucket;

        @Parameters(index = "2", arity = "0..1", paramLabel = "KEY")
        @Nullable
        String key;

        @Option(names = "--user", paramLabel = "USER", description = "The sender. Default: anonymous.")
        @Nullable
        String user;

        @Option(names = "--access-key", paramLabel = "KEY", description = "The sender's key, in place of a user.")
        @Nullable
        String accessKey;

        @Option(
                names = "--context",
                paramLabel = "NAME=VALUE",
                description = "For conditions, such as aws:SourceIp=10.0.0.7.")
        @Nullable
        Map<String, String> facts;
    }

    @Override
    @Command(name = "list", description = "List the policies. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.POLICIES),
                policies -> new TextTable()
                        .text("NAME", "name")
                        .text("BUILT IN", policy -> ShownValues.yesOrNo(policy.is("builtIn")))
                        .print(context.terminal, policies.items(), "There are no policies."));
    }

    @Command(name = "show", description = "Print a policy's document.")
    void show(@Parameters(paramLabel = "POLICY") String name) {
        context.showDocument(context.api().call(AdminRoute.POLICY, name));
    }

    @Command(name = "set", description = "Create a policy, or replace its document.")
    void set(
            @Parameters(paramLabel = "POLICY") String name,
            @Parameters(paramLabel = "FILE", description = DOCUMENT) Path file) {
        byte[] document = context.read(file);
        if (context.api().find(AdminRoute.POLICY, name).isPresent()) {
            context.confirm(() -> "Replace the policy " + name + "? That holds at once for everyone who has it.");
        }
        context.show(context.api().call(AdminRoute.PUT_POLICY.at(name).sending(document)), name + " is stored.");
    }

    @Command(name = "delete", description = "Delete a policy.")
    void delete(@Parameters(paramLabel = "POLICY") String name) {
        context.confirm(() -> "Delete the policy " + name + "?");
        context.show(context.api().call(AdminRoute.DELETE_POLICY, name), name + " is deleted.");
    }

    @Command(name = "explain", description = "Say whether a request would be allowed, and why. Exits with 1 if not.")
    int explain(@Mixin ExplainedRequest request) {
        JsonFields question = new JsonFields()
                .set("action", request.action)
                .set("bucket", request.bucket)
                .set("key", request.key)
                .set("user", request.user)
                .set("accessKey", request.accessKey)
                .set("context", request.facts);
        AdminReply answer = context.api().call(AdminRoute.EXPLAIN_ACCESS.at().sending(question));
        context.show(answer, answer.text("reason"));
        return ExitStatus.doneIf(answer.is("allowed"));
    }
}
