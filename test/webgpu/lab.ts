// Real lighting matrices for both back ends to work on.
import { onBackend } from '../../src/backends/accelerator.ts';
import { cpuBackend } from '../../src/backends/cpu-backend.ts';
import { block } from '../../src/demos/kit/model.ts';
import { SOLVERS } from '../../src/methods/index.ts';
import { render } from '../../src/render/render.ts';
import { createMaterial } from '../../src/scene/material.ts';
import { shadows } from '../methods/scenes.ts';
import { texture } from '../stage.ts';

/** A level square under the lamp, with texture coordinates that go past the texture on all sides. */
function canopy([x, y, z], fields, colors?) {
  const positions = Float32Array.of(x, y, z, x + 0.5, y, z, x + 0.5, y, z + 0.5, x, y, z + 0.5);
  const uvs = [Float32Array.of(-0.6, -0.6, 1.7, -0.6, 1.7, 1.7, -0.6, 1.7)];
  const mesh = { positions, indices: Uint32Array.of(0, 1, 2, 0, 2, 3), uvs, colors };
  return {
    name: '',
    mesh,
    material: createMaterial(fields),
    transform: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
  };
}

/** Every kind of light, and every way in which a surface can let some through. The metal floor makes glossy VPLs. */
export function obstacles() {
  const scene = shadows();
  const holes = texture(3, 2, (x, y) => [1, 1, 1, (x + y) % 2]);
  const stained = texture(2, 2, (x, y) => [255, 60 + 190 * x, 60 + 190 * y, 255], { Type: Uint8Array, srgb: true });
  const fading = Float32Array.of(1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0);
  const solid = { transmission: 1, thin: false, attenuationColor: [0.3, 0.9, 0.6], attenuationDistance: 0.2 };
  const profile = { columns: 3, values: Float32Array.of(1, 0.5, 0.1, 0.2, 0.9, 0.4, 0, 0, 0.3) };
  scene.lights.push({ type: 'point', name: '', position: [0.3, 1.2, 0.4], intensity: [1, 1, 1], radius: 0.1, profile });
  scene.instances.push(
    canopy([-0.5, 1.7, -0.5], { opacityMap: { texture: holes, channel: 3, wrapV: 'clamp' }, alphaCutoff: 0.5 }),
    canopy([0, 1.72, -0.5], { opacityMap: { texture: holes, channel: 3, nearest: true }, opacity: 0.8 }),
    canopy([-0.5, 1.74, 0], { transmission: 1, thin: true, baseColorMap: { texture: stained, wrapU: 'mirror' } }),
    canopy([0, 1.76, 0], { vertexAlpha: true }, fading),
    block([0.2, 0.8, 0.3], [0.7, 1, 0.7], createMaterial(solid)),
    block([-0.9, 0, -0.2], [0.9, 0.02, 0.9], createMaterial({ metallic: 1, roughness: 0.45 })),
  );
  return scene;
}

/** Under the lamp, four panes whose reflection is weakened and tinted, by factors and by maps. */
export function glazed(fields) {
  const scene = shadows();
  const ramp = texture(2, 2, (x, y) => [0.2 + x, 0.5, 0.1 + 0.6 * y, 0.3 + 0.5 * x]);
  const glass = { transmission: 1, thin: true, ior: 2, specular: 1, specularOnGlass: true, ...fields };
  scene.instances.push(
    canopy([-0.5, 1.7, -0.5], { ...glass, specular: 0.2 }),
    canopy([0, 1.72, -0.5], { ...glass, specularColor: [0.5, 4, 1] }),
    canopy([-0.5, 1.74, 0], { ...glass, specularMap: { texture: ramp, channel: 3 } }),
    canopy([0, 1.76, 0], { ...glass, specularColorMap: { texture: ramp } }),
  );
  return scene;
}

/**
 * Renders as far as the matrix, and calls `use(onCpu, onDevice, task)`. The first two run `steps(backend, task)` on a
 * fresh copy of that matrix, and give what the steps return.
 */
export async function withMatrix(scene, options, use) {
  const { sparse } = SOLVERS;
  SOLVERS.sparse = async (task) => {
    const { heap } = task.engine;
    const { order, count, irradiance, rowCount } = heap.getAll('Matrix', task.matrix);
    const listed = heap.integers(order, count).slice();
    const runner = (run) => async (steps) => {
      heap.integers(order, count).set(listed);
      heap.floats(irradiance, 4 * rowCount).fill(0);
      let result: unknown;
      await run(async (backend) => {
        result = await steps(backend, task);
      });
      return result;
    };
    await use(
      runner((steps) => steps(cpuBackend(task))),
      runner((steps) => onBackend(task, steps)),
      task,
    );
  };
  try {
    return (await render(scene, { ...options, method: 'sparse', backend: 'webgpu' })).stats;
  } finally {
    SOLVERS.sparse = sparse;
  }
}

export function irradianceOf({ engine: { heap }, matrix }) {
  const { irradiance, rowCount } = heap.getAll('Matrix', matrix);
  return heap.floats(irradiance, 4 * rowCount).slice();
}

/** The summed absolute difference over the summed reference, in the given lanes of each vector. */
export function difference(values, reference, lanes = [0, 1, 2]) {
  let [apart, sum] = [0, 0];
  for (let i = 0; i < reference.length; i++) {
    if (!lanes.includes(i % 4)) continue;
    apart += Math.abs(values[i] - reference[i]);
    sum += Math.abs(reference[i]);
  }
  return apart / sum;
}
