import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const NEW_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';

/**
 * Fills a folder with two authorities (`ca`, `stranger`), the certificates that `ca` signs (`server`, `common`,
 * `client`), and revocation lists without and with `server` (`empty.crl`, `revoked.crl`, `crls/`).
 */
export function makeCertificates(folder: string): void {
  const openssl = (words: string) =>
    execFileSync('openssl', words.split(' '), { cwd: folder, stdio: 'pipe' }).toString();
  for (const name of ['ca', 'stranger'])
    openssl(`req -x509 ${NEW_KEY} -keyout ${name}.key -out ${name}.crt -days 2 -subj /CN=${name}`);
  const signed = {
    server: '/CN=unused.test -addext subjectAltName=DNS:localhost,DNS:*.db.test,DNS:x*.part.test',
    common: '/CN=127.0.0.1',
    client: '/CN=holder',
  };
  for (const [name, subject] of Object.entries(signed)) {
    openssl(`req ${NEW_KEY} -keyout ${name}.key -out ${name}.csr -subj ${subject}`);
    openssl(`x509 -req -in ${name}.csr -CA ca.crt -CAkey ca.key -copy_extensions copy -days 2 -out ${name}.crt`);
  }
  openssl('pkey -in client.key -aes128 -passout pass:opens -out locked.key');
  openssl('pkey -in client.key -outform der -out client.der');

  writeFileSync(join(folder, 'index'), '');
  writeFileSync(
    join(folder, 'ca.cnf'),
    '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=2\n',
  );
  const authority = 'ca -config ca.cnf -cert ca.crt -keyfile ca.key';
  openssl(`${authority} -gencrl -out empty.crl`);
  openssl(`${authority} -revoke server.crt`);
  openssl(`${authority} -gencrl -out revoked.crl`);
  mkdirSync(join(folder, 'crls'));
  copyFileSync(
    join(folder, 'revoked.crl'),
    join(folder, 'crls', `${openssl('crl -in revoked.crl -hash -noout').trim()}.r0`),
  );
}
