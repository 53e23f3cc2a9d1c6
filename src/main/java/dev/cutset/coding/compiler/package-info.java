/** Turns equations into passes of the kernel. These are the insides of {@code coding}: not offered to programs. */
@NullMarked
package dev.cutset.coding.compiler;

import org.jspecify.annotations.NullMarked;
