/** The S3 port: from a Jetty connector to the controllers. */
@NullMarked
package dev.cutset.s3;

import org.jspecify.annotations.NullMarked;
