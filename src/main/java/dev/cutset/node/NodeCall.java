package dev.cutset.node;

import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.backend.node.wire.FrameWriter;

/**
 * A request that has shown the secret, and whose question has been read.
 *
 * @param body the data that follows the question, if the operation has any
 */
record NodeCall(ServedDisk disk, FrameReader body, FrameWriter reply) {}
