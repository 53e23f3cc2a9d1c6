/** Encryption at rest. It lies above the blob store, so repair, scrub, recode and repacking need no key. */
@NullMarked
package dev.cutset.object.encryption;

import org.jspecify.annotations.NullMarked;
