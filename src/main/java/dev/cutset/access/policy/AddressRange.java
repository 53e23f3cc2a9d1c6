package dev.cutset.access.policy;

import java.math.BigInteger;
import java.net.InetAddress;

/** A network in CIDR notation, or one address. No name is ever looked up. */
record AddressRange(int addressBits, int prefixBits, BigInteger prefix) {
    /** @throws IllegalArgumentException if the text is neither */
    static AddressRange parse(String text) {
        String[] halves = text.split("/", 2);
        byte[] address = InetAddress.ofLiteral(halves[0]).getAddress();
        int addressBits = address.length * Byte.SIZE;
        int prefixBits = halves.length == 1 ? addressBits : Integer.parseInt(halves[1]);
        // The JDK would take 10.1 for 10.0.0.1.
        boolean shortened = !text.contains(":") && halves[0].split("\\.", -1).length != 4;
        if (shortened || prefixBits < 0 || prefixBits > addressBits) {
            throw new IllegalArgumentException(text);
        }
        return new AddressRange(
                addressBits, prefixBits, new BigInteger(1, address).shiftRight(addressBits - prefixBits));
    }

    boolean contains(AddressRange other) {
        return other.addressBits == addressBits
                && other.prefixBits >= prefixBits
                && other.prefix.shiftRight(other.prefixBits - prefixBits).equals(prefix);
    }

    /** Amazon's line between a network and the public: /8 in IPv4, and /32 in IPv6. */
    boolean isNarrow() {
        return prefixBits >= addressBits / 4;
    }
}
