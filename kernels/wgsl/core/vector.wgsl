fn square(value: f32) -> f32 { return value * value; }
fn safeSqrt(value: f32) -> f32 { return sqrt(max(0.0, value)); }
fn sum4(v: vec4f) -> f32 { return dot(v, vec4f(1.0)); }
fn max3(v: vec3f) -> f32 { return max(v.x, max(v.y, v.z)); }
fn brightness(colour: vec3f) -> f32 { return (colour.x + colour.y + colour.z) / 3.0; }
fn lengthSquared(v: vec3f) -> f32 { return dot(v, v); }
fn safeNormalize(v: vec3f) -> vec3f { return v / sqrt(dot(v, v) + 1e-37); }
fn tagOf(v: vec4f) -> u32 { return bitcast<u32>(v.w) & 0x1fffffffu; }
fn roughLog2(value: f32) -> f32 { return f32(bitcast<i32>(value) - 0x3f800000) / 8388608.0; }

fn tangentOf(n: vec3f) -> vec3f {
  let side = select(1.0, -1.0, bitcast<i32>(n.z) < 0);
  let a = n.x / (side + n.z);
  return vec3f(1.0 - side * n.x * a, -side * n.y * a, -side * n.x);
}

fn longestAxis(extent: vec3f) -> u32 {
  if (extent.x >= extent.y && extent.x >= extent.z) { return 0u; }
  return select(2u, 1u, extent.y >= extent.z);
}

/** ⌊count · part / parts⌋, without overflow while part · parts fits a word. */
fn shareOf(count: u32, part: u32, parts: u32) -> u32 {
  return (count / parts) * part + ((count % parts) * part) / parts;
}
