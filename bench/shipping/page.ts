// Runs in the browser: draws a baked GLB with three.js and its own materials, and gives linear radiance.
import * as THREE from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { type GLTF, GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import { WebGPURenderer } from 'three/webgpu';
import { applyLightmaps, applyProbes } from '../../src/three/lightmaps.ts';
import type { View } from './draw.ts';

const SUPERSAMPLING = 2;

let renderer: THREE.WebGLRenderer | WebGPURenderer;
let gltf: GLTF;
let scene: THREE.Scene;
const ball = new THREE.Mesh(new THREE.SphereGeometry(1, 48, 24), new THREE.MeshStandardMaterial());

/** `MOZ_lightmap` as three's own `lightMap` and no more, which is how release 0.1.0 showed a bake. */
async function applyPlainly({ scene: model, parser, userData }: GLTF): Promise<void> {
  for (const light of userData.bakedLight === 'all' ? model.getObjectsByProperty('isLight', true) : [])
    light.layers.disableAll();
  for (const { material } of model.getObjectsByProperty('isMesh', true) as THREE.Mesh<never, THREE.Material>[]) {
    const lightmap = material.userData.gltfExtensions?.MOZ_lightmap;
    if (!lightmap) continue;
    await parser.assignTexture(material as never, 'lightMap', { texCoord: 1, ...lightmap }, 'srgb');
    Object.assign(material, { lightMapIntensity: lightmap.intensity });
  }
}

async function load({ webgpu, plainly }: { webgpu: boolean; plainly?: boolean }): Promise<string[]> {
  renderer ??= webgpu ? await new WebGPURenderer().init() : new THREE.WebGLRenderer();
  const loader = new GLTFLoader()
    .setMeshoptDecoder(MeshoptDecoder)
    .setDRACOLoader(new DRACOLoader().setDecoderPath('/libs/draco/gltf/'))
    .setKTX2Loader(new KTX2Loader().setTranscoderPath('/libs/basis/').detectSupport(renderer));
  gltf = await loader.loadAsync('/baked.glb');
  scene = new THREE.Scene().add(gltf.scene, ball);
  const warnings: string[] = [];
  if (plainly) await applyPlainly(gltf);
  else await applyLightmaps(gltf, { renderer, scene, onWarning: (warning) => warnings.push(warning) });
  ball.material = new THREE.MeshStandardMaterial();
  if (gltf.userData.gltfExtensions?.MOZ_lightmap) applyProbes(gltf, ball);
  return warnings;
}

/** RGBA, with the top line first. */
async function readBack(film: THREE.WebGLRenderTarget): Promise<(x: number, y: number, k: number) => number> {
  const { width, height } = film;
  if (renderer instanceof WebGPURenderer) {
    const halves = await renderer.readRenderTargetPixelsAsync(film, 0, 0, width, height);
    const isNative = 'isWebGPUBackend' in renderer.backend;
    return (x, y, k) => THREE.DataUtils.fromHalfFloat(halves[4 * ((isNative ? y : height - 1 - y) * width + x) + k]);
  }
  const halves = new Uint16Array(4 * width * height);
  renderer.readRenderTargetPixels(film, 0, 0, width, height, halves);
  return (x, y, k) => THREE.DataUtils.fromHalfFloat(halves[4 * ((height - 1 - y) * width + x) + k]);
}

/** The samples under each pixel's tent, which is two pixels wide, as in a render. */
function filter(width: number, height: number, valueAt: (x: number, y: number, k: number) => number): Float32Array {
  const tentAt = (pixel: number, side: number): number[][] =>
    Array.from({ length: 2 * SUPERSAMPLING }, (_, i) => [
      Math.min(SUPERSAMPLING * side - 1, Math.max(0, SUPERSAMPLING * (pixel - 0.5) + i)),
      (1 - Math.abs((i + 0.5) / SUPERSAMPLING - 1)) / SUPERSAMPLING,
    ]);
  const rgb = new Float32Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const columns = tentAt(pixel % width, width);
    for (const [y, down] of tentAt(Math.floor(pixel / width), height))
      for (const [x, across] of columns)
        for (let k = 0; k < 3; k++) rgb[3 * pixel + k] += down * across * valueAt(x, y, k);
  }
  return rgb;
}

async function draw({ eye, target, fov, width, height, ...view }: View): Promise<string> {
  const reach = new THREE.Box3().setFromObject(gltf.scene).expandByPoint(new THREE.Vector3(...eye));
  const far = reach.getSize(new THREE.Vector3()).length();
  const camera = new THREE.PerspectiveCamera(fov, width / height, far / 500, far);
  const offset = new THREE.Vector3(...(view.offset ?? [0, 0, 0]));
  gltf.scene.position.copy(offset);
  camera.position.fromArray(eye).add(offset);
  camera.lookAt(new THREE.Vector3(...target).add(offset));
  ball.visible = !!view.ball;
  if (view.ball) {
    const { position, radius, ...surface } = view.ball;
    ball.position.fromArray(position).add(offset);
    ball.scale.setScalar(radius);
    Object.assign(ball.material, surface);
  }
  if (view.environment) {
    const white = new THREE.DataTexture(new Uint8Array(4 * 64 * 32).fill(255), 64, 32);
    scene.environment = Object.assign(white, { mapping: THREE.EquirectangularReflectionMapping, needsUpdate: true });
  }
  const film = new THREE.WebGLRenderTarget(SUPERSAMPLING * width, SUPERSAMPLING * height, {
    type: THREE.HalfFloatType,
  });
  renderer.setRenderTarget(film);
  renderer.render(scene, camera);
  const valueAt = await readBack(film);
  film.dispose();
  return filter(width, height, valueAt).join();
}

Object.assign(globalThis, { load, draw, isNative: () => 'isWebGPUBackend' in Object(Object(renderer).backend) });
