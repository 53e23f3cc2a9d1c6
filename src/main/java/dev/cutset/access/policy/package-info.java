/** IAM's policy language: documents, parsed strictly, and what each says of a request. No Spring, no I/O. */
@NullMarked
package dev.cutset.access.policy;

import org.jspecify.annotations.NullMarked;
