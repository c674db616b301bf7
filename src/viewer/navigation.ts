// Turns the mouse, touch and keys on the picture into camera moves.
import { add, scale, type Vec3 } from '../scene/math.ts';
import { dolly, look, orbit, type Pose, pan, walk } from './pose.ts';

export interface Navigator {
  move(change: (pose: Pose) => Pose): void;
  goHome(): void;
  /** From 0 to 1, from the top left. */
  pick(x: number, y: number): void;
}

const DEGREES_EACH_HEIGHT = 100;
const CLICK_PIXELS = 4;
const ARROW_STEP = 0.04;
const WALK_EACH_SECOND = 0.5;
/** The first step of a walk, in seconds, so that a tap moves too. */
const FIRST_STEP = 0.05;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOMS: Record<string, number> = { '+': 0.9, '=': 0.9, '-': 1 / 0.9 };
/** By place on the keyboard, whatever its layout. */
const WALKS: Record<string, Vec3> = {
  KeyW: [0, 0, 1],
  KeyS: [0, 0, -1],
  KeyA: [-1, 0, 0],
  KeyD: [1, 0, 0],
  KeyQ: [0, -1, 0],
  KeyE: [0, 1, 0],
};

/** A drag by these picture heights, right and down. */
function drag(pose: Pose, x: number, y: number, keys: { shiftKey: boolean; altKey: boolean }): Pose {
  if (keys.shiftKey) return pan(pose, -x, y);
  return (keys.altKey ? look : orbit)(pose, x * DEGREES_EACH_HEIGHT, -y * DEGREES_EACH_HEIGHT);
}

function watchPointers(canvas: HTMLElement, { move, pick }: Navigator): void {
  const pointers = new Map<number, PointerEvent>();
  let travel = 0;
  const distance = (a: PointerEvent, b: PointerEvent): number =>
    Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    travel = 0;
  };
  canvas.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    travel += distance(event, last);
    if (travel < CLICK_PIXELS) return;
    const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY].map((d) => d / canvas.clientHeight);
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    if (other) move((pose) => dolly(pan(pose, -x / 2, y / 2), distance(last, other) / distance(event, other) || 1));
    else move((pose) => drag(pose, x, y, { shiftKey: event.shiftKey || event.buttons > 1, altKey: event.altKey }));
  };
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travel < CLICK_PIXELS && event.button === 0) {
      pick(event.offsetX / canvas.clientWidth, event.offsetY / canvas.clientHeight);
    }
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.oncontextmenu = (event) => event.preventDefault();
  const zoom = (event: WheelEvent): void => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    move((pose) => dolly(pose, Math.exp(Math.max(-0.5, Math.min(0.5, pixels / 1000)))));
  };
  canvas.addEventListener('wheel', zoom, { passive: false });
}

function watchKeys(canvas: HTMLElement, { move, goHome, pick }: Navigator): void {
  const held = new Set<string>();
  let frame = 0;
  function step(seconds: number): void {
    cancelAnimationFrame(frame);
    if (held.size === 0) return;
    const direction = [...held].map((code) => WALKS[code]).reduce(add);
    move((pose) => walk(pose, scale(direction, WALK_EACH_SECOND * Math.min(seconds, 0.1))));
    const before = performance.now();
    frame = requestAnimationFrame(() => step((performance.now() - before) / 1000));
  }
  canvas.onkeydown = (event) => {
    const { key, code } = event;
    if (event.ctrlKey || event.metaKey) return;
    if (key in ARROWS) move((pose) => drag(pose, ARROWS[key][0] * ARROW_STEP, ARROWS[key][1] * ARROW_STEP, event));
    else if (key in ZOOMS) move((pose) => dolly(pose, ZOOMS[key]));
    else if (key === 'Home') goHome();
    else if (key === 'Enter') pick(0.5, 0.5);
    else if (!(code in WALKS)) return;
    else if (!held.has(code)) {
      held.add(code);
      step(FIRST_STEP);
    }
    event.preventDefault();
  };
  canvas.onkeyup = ({ code }) => void held.delete(code);
  canvas.onblur = () => held.clear();
}

export function watchNavigation(canvas: HTMLElement, navigator: Navigator): void {
  watchPointers(canvas, navigator);
  watchKeys(canvas, navigator);
}
