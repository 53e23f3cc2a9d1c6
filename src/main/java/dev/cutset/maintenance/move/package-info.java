/** Copies shards off draining backends and out of crowded zones. */
@NullMarked
package dev.cutset.maintenance.move;

import org.jspecify.annotations.NullMarked;
