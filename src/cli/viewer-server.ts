import { once } from 'node:events';
import { readdir, readFile, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { dirname, extname, join, sep } from 'node:path';
import type { SceneFiles } from '../node/scene-files.ts';
import { InputError } from '../scene/errors.ts';
import { ISOLATION_HEADERS, MANIFEST_PATH, type Manifest } from '../viewer/hosting.ts';

export interface ViewerOptions {
  /** 0 takes any free one. */
  port: number;
  source?: string;
  files?: SceneFiles;
}

interface Resource {
  type: string;
  read(): Promise<Uint8Array | string>;
}

const LOOPBACK = '127.0.0.1';
/** Any other name may be a stranger's domain, pointed here to read the scene. Any port will do, for tunnels. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const BYTES = 'application/octet-stream';
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.wasm': 'application/wasm',
  '.svg': 'image/svg+xml',
};
const HEADERS = {
  ...ISOLATION_HEADERS,
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  'Cache-Control': 'no-store',
};

async function pageResources(): Promise<Map<string, Resource>> {
  const folder = join(dirname(createRequire(import.meta.url).resolve('lightweave/package.json')), 'dist', 'viewer');
  const names = await readdir(folder, { recursive: true }).catch(() => {
    throw new InputError(folder, 'the viewer has not been built; run "npm run build"');
  });
  const resources = new Map<string, Resource>();
  for (const name of names) {
    const path = join(folder, name);
    if (!(await stat(path)).isFile()) continue;
    const resource = { type: TYPES[extname(name)] ?? BYTES, read: () => readFile(path) };
    resources.set(`/${name.replaceAll(sep, '/')}`, resource);
    if (name === 'index.html') resources.set('/', resource);
  }
  return resources;
}

/** Files go by number, so that no part of a request is ever taken for a path. */
function addScene(resources: Map<string, Resource>, { source, files }: ViewerOptions): void {
  const listed = files?.files.map(({ paths, read }, index) => {
    resources.set(`/scene/${index}`, { type: BYTES, read });
    return { url: `scene/${index}`, paths };
  });
  const manifest: Manifest = { source, main: files?.main, files: listed };
  resources.set(`/${MANIFEST_PATH}`, { type: 'application/json', read: async () => JSON.stringify(manifest) });
}

async function answer(resources: Map<string, Resource>, request: IncomingMessage, response: ServerResponse) {
  const send = (status: number, body: Uint8Array | string, type = 'text/plain; charset=utf-8'): void => {
    response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
  };
  if (!OWN_HOST.test(request.headers.host ?? '')) return send(403, 'The viewer answers only to localhost.');
  if (request.method !== 'GET' && request.method !== 'HEAD') return send(405, 'The viewer only serves files.');
  const resource = resources.get(request.url?.split('?')[0] ?? '');
  if (!resource) return send(404, 'There is no such page.');
  await resource.read().then(
    (body) => send(200, body, resource.type),
    (error) => send(500, error.message),
  );
}

/** Serves the viewer's page and one scene's files, and nothing else, on loopback. */
export async function serveViewer(options: ViewerOptions): Promise<{ url: string; close(): void }> {
  const resources = await pageResources();
  addScene(resources, options);
  const server = createServer((request, response) => answer(resources, request, response));
  await once(server.listen(options.port, LOOPBACK), 'listening').catch((error) => {
    const cause = error.code === 'EADDRINUSE' ? 'it is in use; choose another with --port' : error.message;
    throw new InputError(`port ${options.port}`, cause);
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
