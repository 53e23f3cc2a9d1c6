/** Who sent a request: Signature V4 and V2 in all their forms, Basic, and session tokens. */
@NullMarked
package dev.cutset.s3.auth;

import org.jspecify.annotations.NullMarked;
