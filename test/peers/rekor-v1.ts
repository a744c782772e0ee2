import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { moduleDir, program } from '../argo/programs.js';
import { answers, Daemons, freePort } from './daemon.js';

const run = promisify(execFile);

async function startDatabase(daemons: Daemons): Promise<string> {
  const [port, socket] = [await freePort(), `--socket=${join(daemons.dir, 'db.sock')}`];
  const small = ['--no-defaults', `--datadir=${join(daemons.dir, 'db')}`, '--innodb-log-file-size=8M', '--user=root'];
  await run('mariadb-install-db', [...small, '--skip-test-db', '--skip-name-resolve']);
  const sql = (text: string) => run('mariadb', ['--no-defaults', socket, `--execute=${text}`]);
  const open = ['--skip-grant-tables', '--bind-address=127.0.0.1', `--port=${port}`, socket];
  await daemons.start(
    ['mariadbd', ...small, ...open, '--innodb-flush-log-at-trx-commit=0'],
    () => sql('SELECT 1').then(() => true),
    { PATH: `${process.env.PATH}:/usr/sbin` },
  );
  const find = ['list', '-m', '-f', '{{.Dir}}', 'github.com/google/trillian'];
  const trillian = (await run('go', find, { cwd: moduleDir('rekor-v1') })).stdout.trim();
  const schema = readFileSync(join(trillian, 'storage/mysql/schema/storage.sql'), 'utf8');
  await sql(`CREATE DATABASE trillian; USE trillian;\n${schema}`);
  return `root@tcp(127.0.0.1:${port})/trillian`;
}

/** Rekor v1 on Trillian and MariaDB. Its metrics port is fixed, so a namespace holds only one. */
export async function startRekorV1() {
  const daemons = new Daemons();
  const database = await startDatabase(daemons);

  const trillian = async (name: 'trillian-log-server' | 'trillian-log-signer', ...flags: string[]) => {
    const [rpc, http] = [await freePort(), await freePort()];
    const storage = ['--storage_system=mysql', `--mysql_uri=${database}`, '--quota_system=noop'];
    const endpoints = [`--rpc_endpoint=127.0.0.1:${rpc}`, `--http_endpoint=127.0.0.1:${http}`];
    await daemons.start(
      [program(name), ...storage, ...endpoints, ...flags],
      answers(`http://127.0.0.1:${http}/healthz`),
    );
    return rpc;
  };
  const rpc = await trillian('trillian-log-server');
  await trillian('trillian-log-signer', '--force_master', '--sequencer_interval=20ms');

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  await daemons.start(
    [
      program('rekor-v1'),
      'serve',
      '--rekor_server.signer=memory',
      '--rekor_server.hostname=127.0.0.1',
      '--enable_retrieve_api=false',
      `--port=${port}`,
      `--trillian_log_server.port=${rpc}`,
    ],
    answers(`${url}/api/v1/log`),
  );

  const publicKey = await (await fetch(`${url}/api/v1/log/publicKey`)).text();
  const publicKeyFile = join(daemons.dir, 'log.pub');
  writeFileSync(publicKeyFile, publicKey);
  const size = async (): Promise<number> =>
    ((await (await fetch(`${url}/api/v1/log`)).json()) as { treeSize: number }).treeSize;
  return { url, publicKey, publicKeyFile, size, stop: daemons.stop };
}
