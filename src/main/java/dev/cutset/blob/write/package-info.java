/** From a stream of bytes to durable shards. */
@NullMarked
package dev.cutset.blob.write;

import org.jspecify.annotations.NullMarked;
