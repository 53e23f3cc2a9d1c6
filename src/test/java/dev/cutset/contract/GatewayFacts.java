package dev.cutset.contract;

import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestGateway;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.mvc.method.RequestMappingInfo;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;

/** The routes of a gateway's two ports, and its metrics. */
final class GatewayFacts {
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

    private GatewayFacts() {}

    /** The API and the dashboard's pages as Spring has mapped them, and the actuator. */
    static List<String> adminRoutes(TestGateway gateway) {
        var mapped = gateway.bean(DispatcherServlet.class)
                .getWebApplicationContext()
                .getBean("requestMappingHandlerMapping", RequestMappingHandlerMapping.class);
        List<String> facts = new ArrayList<>();
        for (RequestMappingInfo mapping : mapped.getHandlerMethods().keySet()) {
            for (String path : mapping.getPatternValues()) {
                for (var method : mapping.getMethodsCondition().getMethods()) {
                    String route = method + " " + withoutVariableNames(path);
                    var selectors = mapping.getParamsCondition().getExpressions();
                    if (selectors.isEmpty()) {
                        facts.add(route);
                    }
                    selectors.forEach(selector -> facts.add(route + "?" + selector));
                }
            }
        }
        for (String path : List.of("/actuator/health", "/actuator/prometheus")) {
            var response = Gateway.send(Gateway.asRoot(gateway.adminUrl() + path), BodyHandlers.discarding());
            if (response.statusCode() == 200) {
                facts.add("GET " + path);
            }
        }
        return facts;
    }

    /** A caller never sees what a path's variable is called. */
    static String withoutVariableNames(String path) {
        return path.replaceAll("\\{[^}]*}", "{}");
    }

    static List<String> s3() {
        List<String> facts = new ArrayList<>();
        for (var route : S3Routes.all()) {
            facts.add(route.name() + " is " + route.method() + " on " + route.target());
            route.parameters().forEach(parameter -> facts.add(route.name() + " takes ?" + parameter));
        }
        for (var error : S3Error.values()) {
            facts.add("error " + error.code() + " has status " + error.status());
        }
        return facts;
    }

    /** Cutset's own metrics. Those of the JVM and the libraries are not ours to promise. */
    static List<String> metrics(String scrape) {
        List<String> facts = new ArrayList<>();
        for (String line : scrape.lines().toList()) {
            if (line.startsWith("# TYPE cutset_")) {
                String[] words = line.split(" ", -1);
                facts.add(words[2] + " is a " + words[3]);
            } else if (line.startsWith("cutset_")) {
                String series = line.split("[{ ]", 2)[0];
                LABEL.matcher(line).results().forEach(label -> {
                    facts.add(series + " has the label " + label.group(1));
                    // The operator names the backends and the buckets.
                    if (!label.group(1).matches("backend|bucket")) {
                        facts.add(series + "{" + label.group() + "}");
                    }
                });
            }
        }
        return facts;
    }
}
