/** Rebuilds a lost catalog from the log and the shards' footers. */
@NullMarked
package dev.cutset.recovery.restore;

import org.jspecify.annotations.NullMarked;
