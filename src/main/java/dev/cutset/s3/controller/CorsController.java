package dev.cutset.s3.controller;

import static dev.cutset.s3.wire.S3Error.ACCESS_FORBIDDEN;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_XML;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_CORS_CONFIGURATION;

import dev.cutset.access.CorsRules;
import dev.cutset.access.CorsRules.CorsRule;
import dev.cutset.object.Buckets;
import dev.cutset.s3.http.CorsHeaders;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.operation.BrowserOperations.CorsPreflight;
import dev.cutset.s3.operation.BrowserOperations.DeleteBucketCors;
import dev.cutset.s3.operation.BrowserOperations.GetBucketCors;
import dev.cutset.s3.operation.BrowserOperations.PutBucketCors;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlElement;
import dev.cutset.s3.wire.XmlWriter;
import java.util.List;
import java.util.Set;
import org.springframework.stereotype.Controller;

@Controller
record CorsController(Buckets buckets) {
    private static final Set<String> RULE_FIELDS =
            Set.of("ID", "AllowedOrigin", "AllowedMethod", "AllowedHeader", "ExposeHeader", "MaxAgeSeconds");

    @S3Mapping
    S3Reply get(GetBucketCors request) {
        CorsRules cors = buckets.require(request.bucket())
                .get(CorsRules.SETTING)
                .orElseThrow(() -> NO_SUCH_CORS_CONFIGURATION
                        .because("The bucket has no CORS rules.")
                        .with("BucketName", request.bucket()));
        XmlWriter xml = XmlWriter.document("CORSConfiguration");
        for (CorsRule rule : cors.rules()) {
            xml.start("CORSRule").add("ID", rule.id());
            rule.origins().forEach(origin -> xml.add("AllowedOrigin", origin));
            rule.methods().forEach(method -> xml.add("AllowedMethod", method));
            rule.allowedHeaders().forEach(header -> xml.add("AllowedHeader", header));
            rule.exposedHeaders().forEach(header -> xml.add("ExposeHeader", header));
            xml.add("MaxAgeSeconds", rule.maxAgeSeconds()).end();
        }
        return S3Reply.ok().xml(xml);
    }

    @S3Mapping
    S3Reply put(PutBucketCors request, S3Exchange exchange) {
        buckets.require(request.bucket());
        buckets.set(request.bucket(), CorsRules.SETTING, rulesIn(exchange.xml("CORSConfiguration")));
        return S3Reply.ok();
    }

    @S3Mapping
    S3Reply delete(DeleteBucketCors request) {
        buckets.set(request.bucket(), CorsRules.SETTING, null);
        return S3Reply.noContent();
    }

    @S3Mapping
    S3Reply preflight(CorsPreflight request) {
        CorsRule rule = buckets.require(request.bucket())
                .get(CorsRules.SETTING)
                .flatMap(rules -> rules.ruleFor(request.origin(), request.method(), request.headers()))
                .orElseThrow(() -> ACCESS_FORBIDDEN
                        .because("No CORS rule of the bucket allows " + request.method() + " from " + request.origin()
                                + (request.headers().isEmpty() ? "." : " with the headers " + request.headers() + "."))
                        .with("Method", request.method()));
        return S3Reply.ok()
                .headers(CorsHeaders.of(rule, request.origin()))
                .header(
                        "access-control-allow-headers",
                        request.headers().isEmpty() ? null : String.join(", ", request.headers()));
    }

    static CorsRules rulesIn(XmlElement configuration) {
        List<XmlElement> rules = configuration.all("CORSRule");
        if (rules.isEmpty() || rules.size() < configuration.children().size()) {
            throw MALFORMED_XML.because("<CORSConfiguration> must hold one or more <CORSRule>, and nothing else.");
        }
        try {
            return new CorsRules(rules.stream().map(CorsController::ruleIn).toList());
        } catch (IllegalArgumentException e) {
            throw INVALID_REQUEST.because(String.valueOf(e.getMessage()));
        }
    }

    private static CorsRule ruleIn(XmlElement rule) {
        for (XmlElement field : rule.children()) {
            if (!RULE_FIELDS.contains(field.name())) {
                throw MALFORMED_XML.because("<CORSRule> has no field <" + field.name() + ">.");
            }
        }
        XmlElement maxAge = rule.optional("MaxAgeSeconds");
        return new CorsRule(
                rule.textOf("ID"),
                texts(rule, "AllowedOrigin"),
                texts(rule, "AllowedMethod"),
                texts(rule, "AllowedHeader"),
                texts(rule, "ExposeHeader"),
                maxAge == null ? null : Math.clamp(maxAge.number(), -1, Integer.MAX_VALUE));
    }

    private static List<String> texts(XmlElement rule, String field) {
        return rule.all(field).stream().map(element -> element.text().strip()).toList();
    }
}
