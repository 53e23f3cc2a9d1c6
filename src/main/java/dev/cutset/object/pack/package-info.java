/** Many small objects in one blob, so that they are cheap to write and are repaired at the bound. */
@NullMarked
package dev.cutset.object.pack;

import org.jspecify.annotations.NullMarked;
