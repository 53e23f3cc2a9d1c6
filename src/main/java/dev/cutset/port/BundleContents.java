package dev.cutset.port;

import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.Certificate;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;

/** Looks into SSL bundles. */
final class BundleContents {
    private static final Map<String, String> SIGNATURES_BY_KEY =
            Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");

    private BundleContents() {}

    static boolean sameCertificates(SslStoreBundle one, SslStoreBundle other) throws KeyStoreException {
        return chainsIn(one.getKeyStore()).equals(chainsIn(other.getKeyStore()))
                && (one.getTrustStore() == null
                        || chainsIn(one.getTrustStore()).equals(chainsIn(other.getTrustStore())));
    }

    private static Set<List<Certificate>> chainsIn(@Nullable KeyStore store) throws KeyStoreException {
        Set<List<Certificate>> chains = new HashSet<>();
        if (store != null) {
            for (String alias : Collections.list(store.aliases())) {
                Certificate[] chain = store.getCertificateChain(alias);
                chains.add(chain != null ? List.of(chain) : Collections.singletonList(store.getCertificate(alias)));
            }
        }
        return chains;
    }

    /** A renewal writes two files, and between them the new certificate lies beside the old key. */
    static void requireUsable(SslBundle bundle) throws GeneralSecurityException {
        bundle.createSslContext();
        KeyStore keys = bundle.getStores().getKeyStore();
        if (keys == null) {
            return;
        }
        String password = Objects.requireNonNullElse(
                bundle.getKey().getPassword(),
                Objects.requireNonNullElse(bundle.getStores().getKeyStorePassword(), ""));
        for (String alias : Collections.list(keys.aliases())) {
            if (keys.getKey(alias, password.toCharArray()) instanceof PrivateKey key
                    && !belongTogether(key, keys.getCertificate(alias))) {
                throw new KeyException("The private key is not the certificate's");
            }
        }
    }

    private static boolean belongTogether(PrivateKey key, Certificate certificate) throws GeneralSecurityException {
        String algorithm = SIGNATURES_BY_KEY.get(key.getAlgorithm());
        if (algorithm == null) {
            return key.getAlgorithm().equals(certificate.getPublicKey().getAlgorithm());
        }
        Signature signature = Signature.getInstance(algorithm);
        signature.initSign(key);
        byte[] signed = signature.sign();
        try {
            signature.initVerify(certificate.getPublicKey());
            return signature.verify(signed);
        } catch (InvalidKeyException | SignatureException ofAnotherKindOrSize) {
            return false;
        }
    }
}
