/** Makes X.509 certificates, which Node can read but not write. */
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, Buffer.from(hex, 'hex'));
const nameOf = (text) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, text))));
const daysAway = (days) =>
  der(0x17, new Date(Date.now() + days * 864e5).toISOString().replaceAll(/^..|[-:T]|\.\d+/g, ''));
const extension = (id, value) => sequence(oid(id), der(4, value));

function altName(host) {
  if (host === '::1') return der(0x87, [...Array(15).fill(0), 1]);
  return /^[\d.]+$/.test(host) ? der(0x87, host.split('.').map(Number)) : der(0x82, host);
}

/** With no `hosts` it is an authority, and with no `issuer` it signs itself, which an `rsa` one cannot. */
export function certificate(name, { issuer, hosts, rsa } = {}) {
  const { publicKey, privateKey } = rsa
    ? generateKeyPairSync('rsa', { modulusLength: 2048 })
    : generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const ecdsaWithSha256 = sequence(oid('2a8648ce3d040302'));
  const extensions = [
    extension('551d13', hosts ? sequence() : sequence(der(1, [255]))),
    ...(hosts?.length ? [extension('551d11', sequence(...hosts.map(altName)))] : []),
  ];
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1], randomBytes(8)),
    ecdsaWithSha256,
    nameOf(issuer?.name ?? name),
    sequence(daysAway(-1), daysAway(1)),
    nameOf(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(...extensions)),
  );
  const signed = sequence(body, ecdsaWithSha256, der(3, [0], sign('sha256', body, issuer?.key ?? key)));
  const lines = signed.toString('base64').replaceAll(/.{1,64}/g, '$&\n');
  return { name, key, cert: `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n` };
}
