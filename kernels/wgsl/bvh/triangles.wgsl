// The triangle test of Woop et al. (2013), on the four triangles of a leaf.

/** A ray, in the frame whose z is its longest axis. */
struct ShearedRay {
  origin: vec3f,
  direction: vec3f,
  reach: f32,
  /** Byte offsets of that frame's axes within a leaf's corner. */
  axes: vec3u,
  start: vec3f,
  shear: vec2f,
}

fn shearRay(origin: vec3f, direction: vec3f, reach: f32) -> ShearedRay {
  let z = longestAxis(abs(direction));
  let x = (z + 1u) % 3u;
  let y = 3u - x - z;
  let shear = vec2f(direction[x], direction[y]) / direction[z];
  return ShearedRay(origin, direction, reach, 16u * vec3u(x, y, z), vec3f(origin[x], origin[y], origin[z]), shear);
}

/** The x and y of one corner of each triangle, as seen along the ray. */
fn shearCorners(ray: ShearedRay, corners: u32) -> mat2x4f {
  let z = loadVector(corners + ray.axes.z) - ray.start.z;
  return mat2x4f(
    loadVector(corners + ray.axes.x) - ray.start.x - ray.shear.x * z,
    loadVector(corners + ray.axes.y) - ray.start.y - ray.shear.y * z,
  );
}

struct Crossings {
  /** A bit for each triangle that the ray's line passes through. */
  lanes: u32,
  /** The weights of the second and third corner. */
  u: vec4f,
  v: vec4f,
}

fn crossTriangles(ray: ShearedRay, leaf: u32) -> Crossings {
  let a = shearCorners(ray, leaf + offsetOfBvhLeafAx);
  let b = shearCorners(ray, leaf + offsetOfBvhLeafBx);
  let c = shearCorners(ray, leaf + offsetOfBvhLeafCx);
  let left = mat3x4f(c[0] * b[1], a[0] * c[1], b[0] * a[1]);
  let right = mat3x4f(c[1] * b[0], a[1] * c[0], b[1] * a[0]);
  // A driver may fuse a product into a subtraction, and neighbours would then disagree about their shared edge.
  let front = (left[0] >= right[0]) & (left[1] >= right[1]) & (left[2] >= right[2]);
  let back = (left[0] <= right[0]) & (left[1] <= right[1]) & (left[2] <= right[2]);
  // WGSL does not promise arithmetic on NaN, so unused lanes are told by their bits.
  let used = (loadWords(leaf + offsetOfBvhLeafAx) & vec4u(0x7fffffffu)) < vec4u(0x7f800000u);
  let edges = left - right;
  let total = edges[0] + edges[1] + edges[2];
  return Crossings(dot(vec4u(used & (front != back)), vec4u(1u, 2u, 4u, 8u)), edges[1] / total, edges[2] / total);
}

fn leafCorner(at: u32) -> vec3f { return vec3f(loadFloat(at), loadFloat(at + 16u), loadFloat(at + 32u)); }

/** Bounds the relative rounding error of a point's height over a plane. */
const HEIGHT_ERROR = 3e-7;

struct PlaneHit {
  /** 0 if the ray does not get through the plane. */
  distance: f32,
  normal: vec3f,
}

/** WGSL has no double precision. So a ray counts as crossing only if both its ends clear the rounding error. */
fn crossPlane(ray: ShearedRay, leaf: u32, index: u32) -> PlaneHit {
  let a = leafCorner(leaf + offsetOfBvhLeafAx + 4u * index);
  let u = leafCorner(leaf + offsetOfBvhLeafBx + 4u * index) - a;
  let v = leafCorner(leaf + offsetOfBvhLeafCx + 4u * index) - a;
  let normal = cross(u, v);
  let error = (abs(u.yzx * v.zxy) + abs(u.zxy * v.yzx)) * HEIGHT_ERROR;
  let slope = dot(normal, ray.direction);
  let height = dot(normal, a - ray.origin) * sign(slope);
  let startError = dot(error, abs(a - ray.origin));
  let sureRise = ray.reach * (abs(slope) - dot(error, abs(ray.direction)));
  if (height <= startError || height + startError >= sureRise) { return PlaneHit(); }
  return PlaneHit(height / abs(slope), normal / max3(abs(normal)));
}
