package dev.cutset.s3.http;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the controller method that serves the operation of its first parameter. It may also take the {@link S3Exchange},
 * and it returns a {@link dev.cutset.s3.wire.S3Reply}. Path patterns would not do: keys are literal, and S3 tells its
 * operations apart by query and headers.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface S3Mapping {}
