import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readImage } from 'lightweave';
import { expect, test } from 'vitest';
import { exrChannels, freePort, glbJson, mean, PACKAGE, untilItSays, workspace } from './support.ts';

const QUICK = '--quality draft --vpls 300 --threads 1';
const noRedis = spawnSync('redis-server', ['--version']).error !== undefined && !process.env.CI;

test('version, help and exit codes', async () => {
  const { run, attempt } = workspace();
  for (const flag of ['-V', '--version']) expect(await run(flag)).toBe(`${PACKAGE.version}\n`);
  for (const call of ['-h', 'render --help', 'help bake']) expect(await run(call)).toContain('Usage: lightweave');
  expect((await attempt('render room.glb -o a.png --width 0')).code).toBe(2);
  expect(await attempt('info room.glb --root types --debug')).toMatchObject({ code: 1, stdout: '' });
});

test('render', async () => {
  const { run, attempt, path, read, json } = workspace();
  const size = (name: string) => readImage(path(name)).then(({ width, height, channels }) => [width, height, channels]);
  const view = '--eye -1,1,4 --target 0,1,0 --up 0,1,0 --fov 60';
  const display = '--exposure -1 --tone-map agx --transparent';
  const quiet = await attempt(`render room.glb -o a.png --width 20 --height 10 ${view} ${display} --sky ${QUICK} -q`);
  expect(quiet).toMatchObject({ code: 0, stdout: '' });
  expect(await size('a.png')).toEqual([20, 10, 4]);

  const render = (flags: string) => run(`render room.glb --width 16 --height 8 ${QUICK} ${flags}`);
  const sparse = '--method sparse --cut-size 64 --slice-lights 32 --sample-rate 0.5 --rank 4 --backend cpu';
  const stats = await render(`--output a.hdr ${sparse} --sun 1,1,2 --sky-up z --camera front --stats - --quiet`);
  expect(JSON.parse(stats)).toMatchObject({ method: 'sparse', quality: 'draft', backend: 'cpu', threads: 1 });

  const gains = '--light-gains bulb=0 --light-gains spot=2,1.5,1';
  await render(`-o a.exr --env a.hdr ${gains} --diffuse-only --tolerance 0.05 --seed 3 --tile-size 16 --root .`);
  expect(mean(await readImage(path('a.exr')))).toBeGreaterThan(0);
  expect(exrChannels(read('a.exr'))).toEqual(['B', 'G', 'R']);

  await render('-o a.pfm --method path --spp 2 --stride 2 --camera 1 --backend auto --stats a.json');
  expect([await size('a.pfm'), json('a.json').width]).toEqual([[8, 4, 3], 16]);
  await render('-o a.webp --debug-view slices');
  expect(await size('a.webp')).toEqual([16, 8, 3]);

  // A machine may have no adapter, but the call is never a wrong one.
  const gpu = await attempt(`render room.glb -o a.jpg --width 8 ${QUICK} --backend webgpu`);
  if (gpu.code !== 0) expect(gpu).toMatchObject({ code: 1, stderr: expect.stringMatching(/webgpu/i) });
});

test('bake', async () => {
  const { run, path, read } = workspace();
  const atlas = '--size 32 --density 4 --padding 1 --unwrap --front-only';
  const light = '--indirect --sun 1,2,1 --sky-up y --light-gains bulb=2 --diffuse-only --tolerance 0.05 --seed 1';
  const stats = await run(`bake room.glb -o a.glb --lightmap a.hdr ${atlas} ${light} ${QUICK} --stats - --root .`);
  expect(JSON.parse(stats)).toMatchObject({
    size: 32,
    density: expect.closeTo(4, 0),
    ownUvs: false,
    quality: 'draft',
    threads: 1,
  });
  expect(glbJson(read('a.glb')).extensionsUsed).toContain('MOZ_lightmap');
  expect(await readImage(path('a.hdr'))).toMatchObject({ width: 32, height: 32 });

  await run(`bake room.glb --output b.glb --size 32 --unlit --exposure 1 --tone-map neutral --env a.hdr ${QUICK}`);
  expect(glbJson(read('b.glb')).extensionsUsed).toContain('KHR_materials_unlit');
  await run(`bake room.glb -o c.glb --size 32 --sky --light-groups --lightmap c.exr ${QUICK}`);
  expect(exrChannels(read('c.exr'))).toContain('light_sky.R');
});

test('info, convert and compare', async () => {
  const { run, path } = workspace();
  await run('convert room.glb -o a.glb --diffuse-only --root .');
  await run('convert demo:cornell --output b.glb');
  expect(await run('info b.glb')).toMatch(/triangles/i);
  expect(JSON.parse(await run('info --devices --json'))).toMatchObject({
    cpu: { name: expect.any(String), threads: expect.any(Number) },
    webgpu: { adapters: expect.any(Array) },
    auto: expect.stringMatching(/^(cpu|webgpu)$/),
  });
  expect(JSON.parse(await run('info a.glb --json --root .'))).toMatchObject({ triangles: 6, instances: 3 });

  const figures = await run('compare layers.exr layers.pfm --stride 1 --shrink 2 -o a.exr --json');
  expect(JSON.parse(figures)).toMatchObject({ error: 0, bias: 0, width: 12, height: 8 });
  expect(mean(await readImage(path('a.exr')))).toBe(0);
  expect(await run('compare layers.exr layers.pfm --output a.png')).toMatch(/error/i);
});

test("view, and its server's routes", async () => {
  const { start, read } = workspace();
  const port = await freePort();
  const url = await untilItSays(start(`view room.glb --port ${port} --root .`), /http:\S+\//);
  expect(url).toBe(`http://127.0.0.1:${port}/`);
  const page = await fetch(url);
  expect(Object.fromEntries(page.headers)).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  });
  const html = await page.text();
  expect(await (await fetch(`${url}index.html?any=query`)).text()).toBe(html);
  const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(html)?.[1] ?? 'absent', url), {
    method: 'HEAD',
  });
  expect([script.status, script.headers.get('content-type')]).toEqual([200, 'text/javascript']);

  const manifest = await (await fetch(`${url}scene.json`)).json();
  expect(manifest).toMatchObject({ source: 'room.glb', files: [{ url: 'scene/0', paths: [manifest.main] }] });
  expect(Buffer.from(await (await fetch(`${url}scene/0`)).arrayBuffer())).toEqual(read('room.glb'));
  expect((await fetch(`${url}room.glb`)).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);

  const bare = await untilItSays(start('view'), /http:\S+\//);
  expect(await (await fetch(`${bare}scene.json`)).json()).not.toHaveProperty('source');
});

test.skipIf(noRedis)('a worker gives the bytes of a local render and bake', async () => {
  const { run, start, read, path } = workspace();
  const port = await freePort();
  const redis = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''], { cwd: path() });
  await untilItSays(redis, /Ready to accept/);
  const queue = `--queue redis://127.0.0.1:${port}`;
  const worker = start(`worker ${queue} --threads 1 --lease 30`);
  await untilItSays(worker, /./);
  for (const [call, name] of [
    ['render room.glb --width 16 --backend cpu', 'a.pfm'],
    ['bake room.glb --size 32', 'a.glb'],
  ]) {
    await run(`${call} --quality draft --vpls 300 -o queued-${name} ${queue} --queue-wait 60`);
    await run(`${call} ${QUICK} -o ${name}`);
    expect(read(`queued-${name}`).equals(read(name))).toBe(true);
  }
  worker.kill('SIGTERM');
  expect((await once(worker, 'close'))[0]).toBe(0);
});
