/** The keys that requests are signed with. */
@NullMarked
package dev.cutset.access;

import org.jspecify.annotations.NullMarked;
