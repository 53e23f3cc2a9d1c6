/** From shards to verified bytes, around whatever is slow or damaged. */
@NullMarked
package dev.cutset.blob.read;

import org.jspecify.annotations.NullMarked;
