/** When a shard may be deleted, and deleting it. */
@NullMarked
package dev.cutset.blob.gc;

import org.jspecify.annotations.NullMarked;
