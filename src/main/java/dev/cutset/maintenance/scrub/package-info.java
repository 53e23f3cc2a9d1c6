/** Verifies every shard, and finds those that nothing claims. */
@NullMarked
package dev.cutset.maintenance.scrub;

import org.jspecify.annotations.NullMarked;
