import selfsigned from 'selfsigned';

async function issue(name, extensions, ca) {
  const options = { keyType: 'ec', algorithm: 'sha256', extensions, ca };
  const pems = await selfsigned.generate([{ name: 'commonName', value: name }], options);
  return { cert: pems.cert, key: pems.private };
}

const authority = await issue('Test CA', [
  { name: 'basicConstraints', cA: true, critical: true },
  { name: 'keyUsage', keyCertSign: true, critical: true },
]);

export const ca = authority.cert;
export const server = await issue(
  '127.0.0.1',
  [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  authority,
);
export const client = await issue(
  'Test client',
  [{ name: 'extKeyUsage', clientAuth: true }],
  authority,
);

/** For a server that takes only clients with a certificate from our CA. */
export const mutual = { ...server, ca, requestCert: true, rejectUnauthorized: true };
