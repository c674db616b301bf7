// Draws a baked scene in real time with three.js, over the rendered picture.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { DisplayOptions } from '../film/display.ts';
import { applyLightmaps } from '../three/lightmaps.ts';
import type { Pose } from './pose.ts';

const TONE_MAPPINGS = {
  aces: THREE.ACESFilmicToneMapping,
  agx: THREE.AgXToneMapping,
  neutral: THREE.NeutralToneMapping,
  linear: THREE.LinearToneMapping,
};
const DEPTH_RANGE = 2000;

export interface Walkthrough {
  draw(pose: Pose, display: DisplayOptions): void;
  dispose(): void;
}

export async function openWalkthrough(glb: Uint8Array<ArrayBuffer>, frame: HTMLElement): Promise<Walkthrough> {
  const gltf = await new GLTFLoader().parseAsync(glb.buffer, '');
  await applyLightmaps(gltf);
  const bounds = new THREE.Box3().setFromObject(gltf.scene).getBoundingSphere(new THREE.Sphere());
  const renderer = new THREE.WebGLRenderer({ antialias: true });
  const canvas = Object.assign(renderer.domElement, { id: 'walkthrough' });
  frame.append(canvas);
  return {
    draw({ eye, target, up, slope, mirrored }, { toneMapping = 'aces', exposure = 0 }) {
      const { clientWidth: width, clientHeight: height } = frame;
      const far = bounds.radius + bounds.center.distanceTo(new THREE.Vector3(...eye));
      const fov = THREE.MathUtils.radToDeg(2 * Math.atan(slope));
      const camera = new THREE.PerspectiveCamera(fov, width / height, far / DEPTH_RANGE, far);
      camera.position.set(...eye);
      camera.up.set(...up);
      camera.lookAt(...target);
      canvas.style.scale = mirrored ? '-1 1' : '';
      if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
      renderer.toneMapping = TONE_MAPPINGS[toneMapping];
      renderer.toneMappingExposure = 2 ** exposure;
      renderer.render(gltf.scene, camera);
    },
    dispose() {
      canvas.remove();
      renderer.dispose();
      renderer.forceContextLoss();
    },
  };
}
