/** What the S3, admin and node ports have in common: whose word they take for the scheme, and renewed certificates. */
@NullMarked
package dev.cutset.port;

import org.jspecify.annotations.NullMarked;
