package dev.cutset.blob.write;

/** Why a new blob has the code that it has. */
public enum CodeRole {
    AS_ASKED,
    /** It is too small to gain from the code that was asked for. */
    FOR_SMALL_BLOB,
    /** That code would not have outlasted a zone on the backends within reach. */
    STAND_IN
}
