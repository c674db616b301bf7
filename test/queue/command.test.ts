import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { freePort } from '../../bench/queue/redis-server.ts';
import { Link } from '../../src/queue/link.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { addWorker, launch, noRedis, openRedis } from './farm.ts';

const PICTURE = 'demo:cornell --width 40 --height 32 --quality draft --vpls 500 --tile-size 24'.split(' ');
const PASSWORD = 'sesame/@ 7';
const withPassword = (scheme, port, password = PASSWORD) =>
  `${scheme}://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

test('an absent Redis gets a clear message, with no password even under --debug', async () => {
  const at = scratch();
  const port = await freePort();
  for (const command of [['worker'], ['render', ...PICTURE, '-o', at('a.png')]]) {
    const { code, stderr } = await lightweave(...command, '--queue', withPassword('redis', port), '--debug');
    expect(code).toBe(1);
    expect(stderr).toContain(`error: redis://127.0.0.1:${port}: can't connect; check that Redis is running`);
    expect(stderr).not.toContain('sesame');
  }
  expect(readdirSync(at())).toEqual([]);
});

test('a wrong call does not repeat the password', async () => {
  const url = withPassword('redis', await freePort());
  for (const args of [[`${url}/x`], [url, `--queu=${url}`], [url, '--lease', '0'], [url, '--threads', url]]) {
    const { code, stderr } = await lightweave('worker', '--debug', '--queue', ...args);
    expect([code, stderr.includes('sesame')]).toEqual([2, false]);
  }
});

test('missing packages are named', async () => {
  vi.doMock('bullmq', () => Promise.reject(new Error('not installed')));
  const { code, stderr } = await lightweave('worker', '--queue', `redis://127.0.0.1:${await freePort()}`);
  vi.doUnmock('bullmq');
  expect([code, stderr]).toEqual([1, expect.stringContaining('npm install bullmq ioredis')]);
});

describe.skipIf(noRedis)('the commands', () => {
  test('write the frames of a local render, and resume with the missing one', async () => {
    const at = scratch();
    const { url, becomesEmpty } = await openRedis();
    const worker = await addWorker(url);
    const film = [
      'render',
      'demo:cornell',
      '--width',
      '16',
      '--quality',
      'draft',
      '--vpls',
      '300',
      '--frames',
      '0-2',
      '--orbit',
    ];
    await lightweave(...film, '-o', at('local_#.png'));
    const remote = [...film, '-o', at('remote_#.png'), '--queue', url, '--resume'];
    expect((await lightweave(...remote)).stderr).toContain('Wrote 3 frames');
    rmSync(at('remote_1.png'));
    expect((await lightweave(...remote)).stderr).toContain('kept 2 finished');
    for (const n of [0, 1, 2]) expect(readFileSync(at(`remote_${n}.png`))).toEqual(readFileSync(at(`local_${n}.png`)));
    expect([worker.count('Starting'), worker.count('Received')]).toEqual([4, 1]);
    const failed = await lightweave(...film, '-o', at('none_#.png'), '--queue', url, '--camera', 'none');
    expect([failed.code, failed.stderr]).toEqual([2, expect.stringContaining('"none"')]);
    await becomesEmpty();
  });

  test('write the files of a local bake', async () => {
    const at = scratch();
    const { url, becomesEmpty } = await openRedis();
    const worker = await addWorker(url);
    const bake = [
      'bake',
      'demo:cornell',
      '--size',
      '48',
      '--quality',
      'draft',
      '--vpls',
      '300',
      '--sky',
      '--light-groups',
    ];
    await lightweave(...bake, '-o', at('local.glb'), '--lightmap', at('local.exr'));
    const { code, stderr } = await lightweave(
      ...bake,
      '-o',
      at('remote.glb'),
      '--lightmap',
      at('remote.exr'),
      '--queue',
      url,
    );
    expect(code, stderr).toBe(0);
    for (const type of ['glb', 'exr'])
      expect(readFileSync(at(`remote.${type}`))).toEqual(readFileSync(at(`local.${type}`)));
    const started = worker.lines.filter((line) => line.startsWith('Starting'));
    expect(started.length).toBeGreaterThan(1);
    expect(new Set(started).size).toBe(started.length);
    await becomesEmpty();
  });

  test('work over TLS with a password, and never print it', async () => {
    const at = scratch();
    const [key, certificate] = [at('key.pem'), at('certificate.pem')];
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'ignore' });
    const port = await freePort();
    const tls = [
      '--tls-port',
      `${port}`,
      '--tls-cert-file',
      certificate,
      '--tls-key-file',
      key,
      '--tls-auth-clients',
      'no',
    ];
    const plain = await openRedis([...tls, '--requirepass', PASSWORD]);
    const trust = { NODE_EXTRA_CA_CERTS: certificate };
    const url = withPassword('rediss', port);

    const worker = launch(['worker', '--debug', '--queue', `rediss://127.0.0.1:${port}/3`], {
      ...trust,
      LIGHTWEAVE_REDIS_PASSWORD: PASSWORD,
    });
    const caller = launch(
      ['render', ...PICTURE, '-o', at('remote.exr'), '--debug', '--queue', `${url}/3`, '--queue-wait', '90'],
      trust,
    );
    await lightweave('render', ...PICTURE, '-o', at('local.exr'));
    expect(await caller.exit, caller.output).toBe(0);
    expect(readFileSync(at('remote.exr'))).toEqual(readFileSync(at('local.exr')));
    worker.child.kill('SIGTERM');
    expect(await worker.exit).toBe(0);
    expect(worker.output).toContain('Finished part');
    expect(worker.output + caller.output).not.toContain('sesame');

    for (const [wrong, message] of [
      [url, 'certificate is not trusted'],
      [withPassword('redis', port), 'whether it speaks TLS'],
      [withPassword('redis', plain.port, 'sesame'), 'refused the password'],
      [plain.url, 'refused the password'],
    ]) {
      const { code, stderr } = await lightweave('worker', '--debug', '--queue', wrong);
      expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
      expect(stderr).not.toContain('sesame');
    }
    // Closing in mid-handshake races with the server's alert, and an uncaught one fails the run.
    for (let i = 0; i < 40; i++) await expect(Link.open(url, 0)).rejects.toThrow('certificate is not trusted');
  });
});
