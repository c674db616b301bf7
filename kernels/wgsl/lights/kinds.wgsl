// The kinds of light, as in kernels/lights/light.ts and kernels/lights/kinds.

fn isDistant(kind: u32) -> bool { return kind == LightKindDistant; }
fn isOriented(kind: u32) -> bool { return kind >= LightKindEmitter; }
fn isDirect(kind: u32) -> bool { return kind != LightKindBounce; }

fn spotFactor(cone: SpotCone, cosine: f32) -> f32 {
  if (cosine <= cone.cosOuter) { return 0.0; }
  if (cosine >= cone.cosInner) { return 1.0; }
  if (cone.falloff == FalloffAngle) {
    let outer = acos(cone.cosOuter);
    return saturate((outer - acos(cosine)) / (outer - acos(cone.cosInner)));
  }
  let t = (cosine - cone.cosOuter) / (cone.cosInner - cone.cosOuter);
  if (cone.falloff == FalloffSmooth) { return t * t * (3.0 - t * 2.0); }
  return select(square(t * t), t * t, cone.falloff == FalloffSquare);
}

fn hasBeam(light: Light, kind: u32) -> bool {
  return (kind == LightKindPoint || kind == LightKindBounce) && tagOf(light.normal) != 0u;
}

/** The profile in a unit direction, over what the traits say. */
fn beamOf(scene: u32, light: Light, kind: u32, direction: vec3f) -> f32 {
  let tag = tagOf(light.normal);
  let cosine = dot(light.normal.xyz, direction);
  // A glossy VPL's cosine is squared `tag` times, and the term has it once already.
  if (kind == LightKindBounce) { return select(0.0, pow(cosine, f32((1u << tag) - 1u)), cosine > 0.1); }
  let cones = loadSources(loadScene(scene).sources).spotCones;
  return spotFactor(loadSpotCone(nthSpotCone(cones, tag - 1u)), cosine);
}
