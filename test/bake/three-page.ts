// Runs in the browser: draws a baked GLB with three.js, and gives linear radiance.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { applyLightmaps } from '../../src/three/lightmaps.ts';

const SUPERSAMPLING = 2;

/** What `diffuseOnly` makes of a material. */
function lambertian(source) {
  const { color, map, emissive, emissiveMap, emissiveIntensity, lightMap, lightMapIntensity, vertexColors } = source;
  const { opacity, transparent, alphaTest } = source;
  return new THREE.MeshLambertMaterial({
    ...{ color, map, emissive, emissiveMap, emissiveIntensity, lightMap, lightMapIntensity, vertexColors },
    ...{ opacity, transparent, alphaTest, side: THREE.DoubleSide, visible: !(source.transmission > 0.5) },
  });
}

async function draw(base64, { eye, target, fov, width, height }) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const gltf = await new GLTFLoader().parseAsync(bytes.buffer, '');
  await applyLightmaps(gltf);
  gltf.scene.traverse((node) => {
    const object = node as THREE.Mesh<THREE.BufferGeometry, THREE.MeshStandardMaterial>;
    if ('isLine' in node || 'isPoints' in node) node.visible = false;
    if (object.material?.isMeshStandardMaterial) Object.assign(object, { material: lambertian(object.material) });
  });
  const reach = new THREE.Box3().setFromObject(gltf.scene).expandByPoint(new THREE.Vector3(...eye));
  const far = reach.getSize(new THREE.Vector3()).length();
  const camera = new THREE.PerspectiveCamera(fov, width / height, far / 500, far);
  camera.position.fromArray(eye);
  camera.lookAt(new THREE.Vector3(...target));
  const [across, down] = [SUPERSAMPLING * width, SUPERSAMPLING * height];
  const film = new THREE.WebGLRenderTarget(across, down, { type: THREE.FloatType });
  const renderer = new THREE.WebGLRenderer();
  renderer.setRenderTarget(film);
  renderer.render(gltf.scene, camera);
  const pixels = new Float32Array(4 * across * down);
  renderer.readRenderTargetPixels(film, 0, 0, across, down, pixels);
  const rgb = new Array(3 * width * height).fill(0);
  for (let i = 0; i < across * down; i++) {
    const [x, y] = [i % across, down - 1 - Math.floor(i / across)].map((at) => Math.floor(at / SUPERSAMPLING));
    for (let k = 0; k < 3; k++) rgb[3 * (y * width + x) + k] += pixels[4 * i + k] / SUPERSAMPLING ** 2;
  }
  return rgb.join();
}

Object.assign(globalThis, { draw });
