/** Runs of bytes, coded into shards. Nothing here knows a bucket or a key. */
@NullMarked
package dev.cutset.blob;

import org.jspecify.annotations.NullMarked;
