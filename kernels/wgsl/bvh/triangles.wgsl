// The triangle test of Woop et al. (2013), on the four triangles of a leaf.

/** A ray, in the frame whose z is its longest axis. */
struct ShearedRay {
  origin: vec3f,
  direction: vec3f,
  reach: f32,
  axes: vec3u,
  start: vec3f,
  shear: vec2f,
}

fn shearRay(origin: vec3f, direction: vec3f, reach: f32) -> ShearedRay {
  let z = longestAxis(abs(direction));
  let x = (z + 1u) % 3u;
  let y = 3u - x - z;
  let shear = vec2f(direction[x], direction[y]) / direction[z];
  return ShearedRay(origin, direction, reach, vec3u(x, y, z), vec3f(origin[x], origin[y], origin[z]), shear);
}

/** Four triangles in render space. A corner is a column each of x, y and z. */
struct Leaf {
  a: mat3x4f,
  b: mat3x4f,
  c: mat3x4f,
  tags: vec4u,
  used: vec4<bool>,
  /** How far a corner may lie from where the CPU places it, since a driver may fuse a product into a sum. */
  drift: f32,
}

/** Three roundings of 2⁻²⁴ on either side. */
const DRIFT = 3.6e-7;

fn readCorners(at: u32) -> mat3x4f { return mat3x4f(loadVector(at), loadVector(at + 16u), loadVector(at + 32u)); }

fn placeCorners(corners: mat3x4f, placement: Placement) -> mat3x4f {
  let rows = transpose(mat3x3f(placement.axisX.xyz, placement.axisY.xyz, placement.axisZ.xyz));
  let offset = placement.offset;
  return mat3x4f(corners * rows[0] + offset.x, corners * rows[1] + offset.y, corners * rows[2] + offset.z);
}

/** `placed` is the address of a `Placement`, or 0 in the flattened tree. */
fn readLeaf(at: u32, placed: u32) -> Leaf {
  let a = readCorners(at + offsetOfBvhLeafAx);
  let b = readCorners(at + offsetOfBvhLeafBx);
  let c = readCorners(at + offsetOfBvhLeafCx);
  let tags = loadWords(at + offsetOfBvhLeafTriangles);
  // WGSL does not promise arithmetic on NaN, so unused lanes are told by their bits.
  let used = (loadWords(at + offsetOfBvhLeafAx) & vec4u(0x7fffffffu)) < vec4u(0x7f800000u);
  if (placed == 0u) { return Leaf(a, b, c, tags, used, 0.0); }
  let placement = loadPlacement(placed);
  return Leaf(
    placeCorners(a, placement),
    placeCorners(b, placement),
    placeCorners(c, placement),
    tags + placement.firstTag,
    used,
    placement.magnitude * DRIFT,
  );
}

fn pickAxis(corners: mat3x4f, axis: u32) -> vec4f {
  return select(select(corners[2], corners[1], axis == 1u), corners[0], axis == 0u);
}

/** The x and y of one corner of each triangle, as seen along the ray. */
fn shearCorners(ray: ShearedRay, corners: mat3x4f) -> mat2x4f {
  let z = pickAxis(corners, ray.axes.z) - ray.start.z;
  return mat2x4f(
    pickAxis(corners, ray.axes.x) - ray.start.x - ray.shear.x * z,
    pickAxis(corners, ray.axes.y) - ray.start.y - ray.shear.y * z,
  );
}

struct Crossings {
  /** A bit for each triangle that the ray's line passes through. */
  lanes: u32,
  /** The weights of the second and third corner. */
  u: vec4f,
  v: vec4f,
}

fn crossTriangles(ray: ShearedRay, leaf: Leaf) -> Crossings {
  let a = shearCorners(ray, leaf.a);
  let b = shearCorners(ray, leaf.b);
  let c = shearCorners(ray, leaf.c);
  let left = mat3x4f(c[0] * b[1], a[0] * c[1], b[0] * a[1]);
  let right = mat3x4f(c[1] * b[0], a[1] * c[0], b[1] * a[0]);
  // A driver may fuse a product into a subtraction, and neighbours would then disagree about their shared edge.
  let front = (left[0] >= right[0]) & (left[1] >= right[1]) & (left[2] >= right[2]);
  let back = (left[0] <= right[0]) & (left[1] <= right[1]) & (left[2] <= right[2]);
  let edges = left - right;
  let total = edges[0] + edges[1] + edges[2];
  let lanes = dot(vec4u(leaf.used & (front != back)), vec4u(1u, 2u, 4u, 8u));
  return Crossings(lanes, edges[1] / total, edges[2] / total);
}

fn leafCorner(corners: mat3x4f, index: u32) -> vec3f {
  return vec3f(corners[0][index], corners[1][index], corners[2][index]);
}

/** Bounds the relative rounding error of a point's height over a plane. */
const HEIGHT_ERROR = 3e-7;

struct PlaneHit {
  /** 0 if the ray does not get through the plane. */
  distance: f32,
  normal: vec3f,
  /** A crossing this near on the ray is at the same point. */
  slack: f32,
}

/** WGSL has no double precision. So a ray counts as crossing only if both its ends clear the rounding error. */
fn crossPlane(ray: ShearedRay, leaf: Leaf, index: u32) -> PlaneHit {
  let a = leafCorner(leaf.a, index);
  let u = leafCorner(leaf.b, index) - a;
  let v = leafCorner(leaf.c, index) - a;
  let normal = cross(u, v);
  let error = (abs(u.yzx * v.zxy) + abs(u.zxy * v.yzx)) * HEIGHT_ERROR;
  let slope = dot(normal, ray.direction);
  let height = dot(normal, a - ray.origin) * sign(slope);
  let startError = dot(error, abs(a - ray.origin)) + dot(abs(normal), vec3f(leaf.drift));
  let sureRise = ray.reach * (abs(slope) - dot(error, abs(ray.direction)));
  if (height <= startError || height + startError >= sureRise) { return PlaneHit(); }
  let magnitude = max(abs(a), max(abs(a + u), abs(a + v)));
  let clearance = dot(abs(normal), magnitude) * 6e-7 + length(normal) * max3(magnitude) * 1e-7;
  return PlaneHit(height / abs(slope), normal / max3(abs(normal)), (clearance + 2.0 * startError) / abs(slope));
}
