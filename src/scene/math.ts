export type Vec3 = [number, number, number];

/** Linear Rec. 709 colour. */
export type Rgb = [number, number, number];

/** Sixteen numbers, column by column, as in glTF and three.js. */
export type Mat4 = number[];

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, s: number): Vec3 => [a[0] * s, a[1] * s, a[2] * s];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vec3): number => Math.hypot(a[0], a[1], a[2]);
export const normalize = (a: Vec3): Vec3 => scale(a, 1 / (length(a) || 1));
export const luminance = (c: Rgb): number => 0.2126 * c[0] + 0.7152 * c[1] + 0.0722 * c[2];
export const radians = (degrees: number): number => (degrees * Math.PI) / 180;

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function fromAxes(x: Vec3, y: Vec3, z: Vec3, origin: Vec3 = [0, 0, 0]): Mat4 {
  return [...x, 0, ...y, 0, ...z, 0, ...origin, 1];
}

export const column = (m: Mat4, index: number): Vec3 => [m[4 * index], m[4 * index + 1], m[4 * index + 2]];
export const translation = (offset: Vec3): Mat4 => fromAxes([1, 0, 0], [0, 1, 0], [0, 0, 1], offset);
export const scaling = (s: Vec3): Mat4 => fromAxes([s[0], 0, 0], [0, s[1], 0], [0, 0, s[2]]);
export const identity = (): Mat4 => scaling([1, 1, 1]);

/** Right-handed rotation about an axis (Rodrigues' formula). */
export function rotation(axis: Vec3, degrees: number): Mat4 {
  const k = normalize(axis);
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  const turn = (v: Vec3): Vec3 => add(add(scale(v, cos), scale(cross(k, v), sin)), scale(k, dot(k, v) * (1 - cos)));
  return fromAxes(turn([1, 0, 0]), turn([0, 1, 0]), turn([0, 0, 1]));
}

/** The product of the matrices as written: the last one acts on a point first. */
export function multiply(...factors: Mat4[]): Mat4 {
  return factors.reduce((a, b) => {
    const product = a.slice();
    for (let i = 0; i < 16; i++) {
      const row = i & 3;
      const start = i & 12;
      product[i] =
        a[row] * b[start] + a[row + 4] * b[start + 1] + a[row + 8] * b[start + 2] + a[row + 12] * b[start + 3];
    }
    return product;
  });
}

export function transformVector(m: Mat4, [x, y, z]: Vec3): Vec3 {
  return [m[0] * x + m[4] * y + m[8] * z, m[1] * x + m[5] * y + m[9] * z, m[2] * x + m[6] * y + m[10] * z];
}

export const transformPoint = (m: Mat4, p: Vec3): Vec3 => add(transformVector(m, p), column(m, 3));
export const transpose = (m: Mat4): Mat4 => m.map((_, i) => m[4 * (i & 3) + (i >> 2)]);

/** Of the linear part; negative for a mirroring transform. */
export const determinant = (m: Mat4): number => dot(column(m, 0), cross(column(m, 1), column(m, 2)));

/** Carries normals through `m`, up to a positive factor. Defined even when `m` flattens an axis. */
export function normalMatrix(m: Mat4): Mat4 {
  const [x, y, z] = [column(m, 0), column(m, 1), column(m, 2)];
  const sign = determinant(m) < 0 ? -1 : 1;
  return fromAxes(scale(cross(y, z), sign), scale(cross(z, x), sign), scale(cross(x, y), sign));
}

/** The inverse of an affine transform, or undefined if it has none. */
export function invert(m: Mat4): Mat4 | undefined {
  const volume = Math.abs(determinant(m));
  if (!(volume > 0)) return undefined;
  const linear = multiply(scaling([1 / volume, 1 / volume, 1 / volume]), transpose(normalMatrix(m)));
  return multiply(linear, translation(scale(column(m, 3), -1)));
}

/** A camera-to-world transform that looks down its -Z. An `up` along the view is replaced by another axis. */
export function lookAt(eye: Vec3, target: Vec3, up: Vec3): Mat4 {
  const back = normalize(subtract(eye, target));
  const candidates: Vec3[] = [normalize(up), [0, 0, -1], [0, 1, 0]];
  const right = normalize(candidates.map((axis) => cross(axis, back)).find((v) => length(v) > 1e-6) ?? [1, 0, 0]);
  return fromAxes(right, cross(back, right), back, eye);
}

/** Unit vectors spread evenly over the sphere, on a Fibonacci spiral. */
export function spreadDirections(count: number): Vec3[] {
  return Array.from({ length: count }, (_, i) => {
    const height = 1 - (2 * i + 1) / count;
    const [ring, angle] = [Math.sqrt(1 - height * height), i * Math.PI * (3 - Math.sqrt(5))];
    return [ring * Math.cos(angle), height, ring * Math.sin(angle)];
  });
}

/** A transform without its scale, shear and mirroring: all that glTF lets a camera or a light inherit. */
export function rigidPart(world: Mat4): Mat4 {
  const back = column(world, 2);
  const forward = back.some((value) => value !== 0) ? scale(back, -1) : scale([0, 0, 1], -1);
  return multiply(translation(column(world, 3)), lookAt([0, 0, 0], forward, column(world, 1)));
}

/** Scales, then turns by a quaternion (x, y, z, w), then moves. */
export function compose(offset: ArrayLike<number>, quaternion: ArrayLike<number>, factors: ArrayLike<number>): Mat4 {
  // Rounded and quantized quaternions are not of unit length.
  const size = Math.hypot(...Array.from(quaternion)) || 1;
  const [x, y, z, w] = Array.from(quaternion, (value) => value / size);
  return fromAxes(
    scale([1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)], factors[0]),
    scale([2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)], factors[1]),
    scale([2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)], factors[2]),
    [offset[0], offset[1], offset[2]],
  );
}
