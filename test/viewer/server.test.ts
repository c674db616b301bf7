import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { serve } from './serve.ts';

const FILES = {
  'in/a.obj': 'mtllib a.mtl\nmtllib ../b.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n',
  'in/a.mtl': 'newmtl a\n',
  'in/unused.txt': 'unused',
  'b.mtl': 'newmtl b\n',
};

/** Sends the path as it is, which fetch would tidy. */
async function ask(url, path, options = {}) {
  const [response] = await once(request(url, { path, ...options }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

test("the server offers the page and the scene's own files, and nothing else", async () => {
  const at = scratch(FILES);
  const url = await serve(at('in/a.obj'), at('in'));
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await ask(url, '/?demo=cornell')).toMatchObject({
    status: 200,
    headers: { 'cross-origin-embedder-policy': 'require-corp' },
  });
  const { files } = JSON.parse((await ask(url, '/scene.json')).body);
  const bodies = await Promise.all(files.map(async (file) => (await ask(url, `/${file.url}`)).body));
  expect(bodies).toEqual([FILES['in/a.obj'], FILES['in/a.mtl']]);
  for (const path of [
    '/scene/2',
    '/unused.txt',
    '/scene/../unused.txt',
    '/../cli.js',
    '/%2e%2e/cli.js',
    '/assets',
    at('b.mtl'),
  ]) {
    expect((await ask(url, path)).status, path).toBe(404);
  }
  expect((await ask(url, '/scene/0', { method: 'PUT' })).status).toBe(405);
});

test('the server answers only to its own names', async () => {
  const url = await serve();
  const statusFor = async (host) => (await ask(url, '/', { headers: { host } })).status;
  expect(await statusFor('localhost:9000')).toBe(200);
  for (const host of ['site.test', 'localhost.site.test', '127.0.0.1.site.test:80'])
    expect(await statusFor(host)).toBe(403);
});

test('the command tells of a bad scene or port, and does not start', async () => {
  const failure = (code, words) => ({ code, stdout: '', stderr: expect.stringContaining(words) });
  expect(await lightweave('view', scratch()('gone.glb'))).toEqual(failure(1, 'no such file'));
  expect(await lightweave('view', 'demo:nothing')).toEqual(failure(2, 'no demo'));
  expect(await lightweave('view', '--port', '70000')).toEqual(failure(2, '--port'));
  expect(await lightweave('view', '--port', new URL(await serve()).port)).toEqual(failure(1, 'in use'));
});
