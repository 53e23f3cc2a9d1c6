package dev.cutset.access;

import dev.cutset.access.policy.PolicyDocument;

/**
 * A policy that applies to a sender.
 *
 * @param origin for explanations, such as {@code the policy readonly of the group staff}
 */
public record AttachedPolicy(String origin, PolicyDocument document) {}
