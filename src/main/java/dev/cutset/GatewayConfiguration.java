package dev.cutset;

import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Profile;

/** A gateway: the core, behind the S3 port and the admin port. */
@Configuration(proxyBeanMethods = false)
@Profile("!node")
@Import({CoreConfiguration.class, GatewayBootParts.class})
@ComponentScan({"dev.cutset.s3", "dev.cutset.admin", "dev.cutset.port"})
class GatewayConfiguration {}
