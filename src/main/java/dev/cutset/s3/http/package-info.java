/** S3's requests as they pass through Jetty. */
@NullMarked
package dev.cutset.s3.http;

import org.jspecify.annotations.NullMarked;
