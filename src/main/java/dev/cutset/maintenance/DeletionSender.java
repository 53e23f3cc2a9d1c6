package dev.cutset.maintenance;

import java.util.List;
import java.util.Map;

/**
 * The user without a role who asked for a bulk deletion, and by whose policies each key is decided.
 *
 * @param connection what a policy's conditions may ask of the request that began it
 */
public record DeletionSender(String user, String accessKey, Map<String, List<String>> connection) {}
