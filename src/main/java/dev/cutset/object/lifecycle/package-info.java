/** A bucket's lifecycle rules, when they make something due, and the job that applies them. */
@NullMarked
package dev.cutset.object.lifecycle;

import org.jspecify.annotations.NullMarked;
