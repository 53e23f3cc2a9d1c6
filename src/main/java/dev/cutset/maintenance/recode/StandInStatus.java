package dev.cutset.maintenance.recode;

import java.util.List;

/**
 * What an outage of a zone has cost so far, and costs each further write.
 *
 * @param blobs those that are in a stand-in code
 * @param bytes their content
 * @param storedBytes what their shards take
 * @param writes one for each code that has a stand-in at present
 */
public record StandInStatus(long blobs, long bytes, long storedBytes, List<StandInWrites> writes) {

    /** The overheads are the bytes stored for each byte. */
    public record StandInWrites(
            List<String> buckets, String code, String standInCode, double overhead, double standInOverhead) {}
}
