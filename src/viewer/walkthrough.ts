// Draws a baked scene in real time with three.js, over the rendered picture.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { DisplayOptions } from '../film/display.ts';
import { createImage, type Image } from '../film/image.ts';
import { srgbToLinear } from '../film/srgb.ts';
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
  /** The last view that was drawn, as radiance or else as the screen shows it, with the display that it then needs. */
  capture(asRadiance: boolean): { image: Image; display: DisplayOptions } | undefined;
  dispose(): void;
}

/** From WebGL's RGBA, whose bottom line is first. */
function toImage(width: number, height: number, isMirrored: boolean, valueAt: (index: number) => number): Image {
  const image = createImage(width, height, 3);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const from = 4 * ((height - 1 - y) * width + (isMirrored ? width - 1 - x : x));
      for (let k = 0; k < 3; k++) image.data[to++] = valueAt(from + k);
    }
  }
  return image;
}

export async function openWalkthrough(glb: Uint8Array<ArrayBuffer>, frame: HTMLElement): Promise<Walkthrough> {
  const gltf = await new GLTFLoader().parseAsync(glb.buffer, '');
  const scene = new THREE.Scene().add(gltf.scene);
  await applyLightmaps(gltf, { scene });
  const bounds = new THREE.Box3().setFromObject(gltf.scene).getBoundingSphere(new THREE.Sphere());
  const renderer = new THREE.WebGLRenderer({ antialias: true });
  const canvas = Object.assign(renderer.domElement, { id: 'walkthrough' });
  frame.append(canvas);
  let last: { camera: THREE.Camera; mirrored: boolean } | undefined;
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
      renderer.render(scene, camera);
      last = { camera, mirrored: !!mirrored };
    },
    capture(asRadiance) {
      if (!last) return undefined;
      const { width, height } = canvas;
      const display = { toneMapping: 'linear', exposure: 0 } as const;
      const film = asRadiance ? new THREE.WebGLRenderTarget(width, height, { type: THREE.FloatType }) : null;
      // The canvas can be read only until the browser has shown it, so it is drawn again.
      renderer.setRenderTarget(film);
      renderer.render(scene, last.camera);
      const [gl, pixels] = [renderer.getContext(), new (film ? Float32Array : Uint8Array)(4 * width * height)];
      gl.readPixels(0, 0, width, height, gl.RGBA, film ? gl.FLOAT : gl.UNSIGNED_BYTE, pixels);
      renderer.setRenderTarget(null);
      film?.dispose();
      return {
        display,
        image: toImage(width, height, last.mirrored, (at) => (film ? pixels[at] : srgbToLinear(pixels[at] / 255))),
      };
    },
    dispose() {
      canvas.remove();
      renderer.dispose();
      renderer.forceContextLoss();
    },
  };
}
