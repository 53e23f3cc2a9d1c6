package dev.cutset.node;

import dev.cutset.backend.node.wire.DiskOperations.EmptyMessage;
import dev.cutset.backend.node.wire.NodeOperation;
import java.io.IOException;

/** An operation, and the code that serves it. */
record NodeRoute<Q>(NodeOperation<Q, ?> operation, StreamingHandler<Q> server) {
    interface StreamingHandler<Q> {
        void serve(NodeCall call, Q question) throws IOException;
    }

    interface AnsweringHandler<Q, A> {
        A answer(NodeCall call, Q question) throws IOException;
    }

    /** For an operation whose reply is one answer. */
    static <Q, A> NodeRoute<Q> answering(NodeOperation<Q, A> operation, AnsweringHandler<Q, A> answerer) {
        return new NodeRoute<>(operation, (call, question) -> call.reply().message(answerer.answer(call, question)));
    }

    /** For an operation whose reply only says that it is done. */
    static <Q> NodeRoute<Q> doing(NodeOperation<Q, EmptyMessage> operation, StreamingHandler<Q> work) {
        return answering(operation, (call, question) -> {
            work.serve(call, question);
            return new EmptyMessage();
        });
    }

    void serve(NodeCall call) throws IOException {
        server.serve(call, call.body().message(operation.question()));
    }
}
