/** The admin port: the API, the metrics and the dashboard. */
@NullMarked
package dev.cutset.admin;

import org.jspecify.annotations.NullMarked;
