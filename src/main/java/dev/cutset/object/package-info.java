/** Buckets, keys and uploads: the names that blobs go by. */
@NullMarked
package dev.cutset.object;

import org.jspecify.annotations.NullMarked;
