package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.Programs;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The programs that hand out URLs, forms and temporary keys, with their own defaults. */
class BrowserClientsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();

    @TempDir
    Path home;

    @Test
    void boto3PresignsUrlsAndFormsWithEitherSignature() throws Exception {
        Files.writeString(home.resolve("presign.py"), """
                import sys, boto3, botocore.config, urllib3
                url, bucket = sys.argv[1:]
                http = urllib3.PoolManager()
                for version in [None, "s3v4"]:
                    s3 = boto3.client("s3", "us-east-1", endpoint_url=url, config=botocore.config.Config(signature_version=version))
                    where = {"Bucket": bucket, "Key": "a b+ä/%s" % version}
                    put = s3.generate_presigned_url("put_object", where | {"ContentType": "text/plain"})
                    get = s3.generate_presigned_url("get_object", where | {"ResponseContentType": "text/x; a=b"})
                    form = s3.generate_presigned_post(bucket, "form/%s" % version)
                    print("AWSAccessKeyId=" in get,
                          http.request("PUT", put, body=b"hello", headers={"Content-Type": "text/plain"}).status,
                          http.request("GET", get).data.decode(),
                          http.request("DELETE", get).status,
                          http.request("POST", form["url"], fields=form["fields"] | {"file": ("f", b"hello")}).status)
                """);
        Programs.requireThat(
                new ProcessBuilder(Programs.require("python3").toString(), "-c", "import boto3")
                                .start()
                                .waitFor()
                        == 0,
                "boto3 is not installed");
        String printed = new ClientShell(home, endpoint.url()).run("python3 presign.py URL BUCKET", bucket, home);

        assertThat(printed.lines()).containsExactly("True 200 hello 403 204", "False 200 hello 403 204");
        assertThat(endpoint.keys(bucket)).containsExactly("a b+ä/None", "a b+ä/s3v4", "form/None", "form/s3v4");
    }

    @Test
    void theAwsCliAssumesARoleAndWorksWithItsKeys() throws Exception {
        var shell = new ClientShell(home, endpoint.url());
        Files.writeString(home.resolve("policy.json"), """
                {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:PutObject", "Resource": "arn:aws:s3:::%s/*"}]}
                """.formatted(bucket));
        JsonNode keys = JsonMapper.shared()
                .readTree(shell.run(
                        "current-aws --endpoint-url URL --region us-east-1 sts assume-role --role-arn arn:aws:iam::000000000000:role/any"
                                + " --role-session-name job --policy file://policy.json",
                        bucket,
                        home))
                .get("Credentials");
        Files.writeString(home.resolve(".aws/credentials"), """
                [job]
                aws_access_key_id = %s
                aws_secret_access_key = %s
                aws_session_token = %s
                """.formatted(
                        keys.get("AccessKeyId").asString(),
                        keys.get("SecretAccessKey").asString(),
                        keys.get("SessionToken").asString()));
        shell.run(
                "current-aws --endpoint-url URL --region us-east-1 --profile job s3 cp policy.json s3://BUCKET/",
                bucket,
                home);

        assertThat(endpoint.keys(bucket)).containsExactly("policy.json");
    }
}
