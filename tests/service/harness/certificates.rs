//! Certificates of the kinds that people make. Each is written as `FILE.pem` with `FILE.key`, and both are returned.

use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair, SigningKey};
use x509_cert::der::asn1::BitString;
use x509_cert::der::{Decode, Encode};

use super::Folder;

pub struct Authority(Issuer<'static, KeyPair>);

fn params(subject: &str, hosts: &[&str]) -> (CertificateParams, KeyPair) {
    let mut params = CertificateParams::new(hosts.iter().map(|&host| host.into()).collect::<Vec<_>>()).unwrap();
    params.distinguished_name.push(DnType::CommonName, subject);
    (params, KeyPair::generate().unwrap())
}

fn write(folder: &Folder, file: &str, der: &[u8], key: &KeyPair) -> [String; 2] {
    let texts = [pem::encode(&pem::Pem::new("CERTIFICATE", der)), key.serialize_pem()];
    folder.write(&format!("{file}.pem"), &texts[0]);
    folder.write(&format!("{file}.key"), &texts[1]);
    texts
}

impl Authority {
    pub fn new(folder: &Folder, name: &str) -> Self {
        Self::self_signed(folder, name, name).0
    }

    /// As `openssl req -x509` makes one, for a server or for an authority.
    pub fn self_signed(folder: &Folder, file: &str, subject: &str) -> (Self, [String; 2]) {
        let (mut params, key) = params(subject, &[]);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        let texts = write(folder, file, params.self_signed(&key).unwrap().der(), &key);
        (Self(Issuer::new(params, key)), texts)
    }

    /// For 127.0.0.1.
    pub fn issue(&self, folder: &Folder, file: &str, subject: &str) -> [String; 2] {
        self.issue_for(folder, file, subject, &["127.0.0.1"])
    }

    pub fn issue_for(&self, folder: &Folder, file: &str, subject: &str, hosts: &[&str]) -> [String; 2] {
        let (params, key) = params(subject, hosts);
        write(folder, file, params.signed_by(&key, &self.0).unwrap().der(), &key)
    }

    /// As `openssl x509 -req` of OpenSSL 3.0 makes one. It is valid until the start of `last_year`.
    pub fn issue_version_1(&self, folder: &Folder, file: &str, subject: &str, last_year: i32) -> [String; 2] {
        let (mut params, key) = params(subject, &[]);
        params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        let mut certificate = x509_cert::Certificate::from_der(params.signed_by(&key, &self.0).unwrap().der()).unwrap();
        let signed = &mut certificate.tbs_certificate;
        (signed.version, signed.extensions) = (x509_cert::Version::V1, None);
        certificate.signature = BitString::from_bytes(&self.0.key().sign(&signed.to_der().unwrap()).unwrap()).unwrap();
        write(folder, file, &certificate.to_der().unwrap(), &key)
    }
}
