// Runs in the browser: draws a scene with three's renderer and with Lightweave.
import * as THREE from 'three';
import { render } from '../../src/browser/index.ts';
import { fromThree } from '../../src/three/index.ts';
import { build, MATCHING } from './scenes.ts';

const BLOCKS = 4;
const renderer = new THREE.WebGLRenderer();

/** The means of the middles of a grid of blocks, from the top. At their rims the two pixel filters differ. */
function shrink(data, side, channels, isFromBottom) {
  const means = Array(3 * BLOCKS ** 2).fill(0);
  for (let pixel = 0; pixel < side * side; pixel++) {
    const place = [pixel % side, Math.floor(pixel / side)].map((at) => ((at + 0.5) * BLOCKS) / side);
    if (place.some((at) => Math.abs((at % 1) - 0.5) > 0.25)) continue;
    const [x, y] = place.map(Math.floor);
    const block = (isFromBottom ? BLOCKS - 1 - y : y) * BLOCKS + x;
    for (let c = 0; c < 3; c++) means[3 * block + c] += data[channels * pixel + c] * ((2 * BLOCKS) / side) ** 2;
  }
  return means;
}

function drawWithThree(scene, camera, side = 64) {
  const target = new THREE.WebGLRenderTarget(side, side, { type: THREE.HalfFloatType });
  const halves = new Uint16Array(4 * side * side);
  renderer.setRenderTarget(target);
  renderer.render(scene, camera);
  renderer.readRenderTargetPixels(target, 0, 0, side, side, halves);
  return shrink(Array.from(halves, THREE.DataUtils.fromHalfFloat), side, 4, true);
}

window.drawBoth = async (name, side = 16) => {
  const { scene, camera } = build(MATCHING[name], renderer);
  const converted = fromThree(scene, camera, { renderer });
  const pictures = [];
  for (const options of [
    { method: 'path', spp: 64 },
    { quality: 'draft', vpls: 1000 },
  ]) {
    const { image } = await render(converted, { width: side, height: side, denoise: false, ...options });
    pictures.push(shrink(image.data, side, image.channels, false));
  }
  return { expected: drawWithThree(scene, camera), pictures, warnings: converted.warnings };
};
