package dev.cutset.s3.controller;

import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.VersionLock;
import dev.cutset.s3.operation.LockArguments;
import java.time.Clock;
import org.springframework.stereotype.Component;

/** Refuses, before any body is read, a lock that a new version cannot be given. */
@Component
record RequestedLocks(Buckets buckets, Clock clock) {
    void check(String bucket, VersionLock lock) {
        if (lock.needsObjectLock()) {
            BucketVersioning.of(buckets.require(bucket)).requireLock();
            LockArguments.requireFuture(lock.retention(), clock.instant());
        }
    }
}
