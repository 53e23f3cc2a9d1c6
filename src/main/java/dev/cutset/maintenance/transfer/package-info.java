/** Imports from another S3 store: its buckets with their settings and all their versions, and MinIO's users. */
@NullMarked
package dev.cutset.maintenance.transfer;

import org.jspecify.annotations.NullMarked;
