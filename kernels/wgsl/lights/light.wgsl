// Entries of the lighting matrix.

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

/** The part of a row that the geometry term needs. */
struct Receiver {
  position: vec3f,
  normal: vec3f,
  clampScale: f32,
}

fn receiverOf(row: Row) -> Receiver { return Receiver(row.position.xyz, row.normal.xyz, row.smoothNormal.w); }

/**
 * The geometry term, spot cones and glossy lobes aside. For a cluster, `spread` is the mean squared distance of its
 * lights from `position`, whose spare lane holds the squared clamping distance.
 */
fn plainTerm(receiver: Receiver, position: vec4f, normal: vec3f, spread: f32, kind: u32) -> f32 {
  if (kind == LightKindDistant) { return max(0.0, dot(receiver.normal, position.xyz)); }
  let way = position.xyz - receiver.position;
  let received = max(0.0, dot(receiver.normal, way));
  let squared = lengthSquared(way) + (spread + 1e-18);
  if (kind == LightKindPoint) { return received / (squared * sqrt(squared)); }
  return (received * max(0.0, -dot(normal, way))) / (squared * max(squared, position.w * receiver.clampScale));
}

fn geometryTerm(scene: u32, receiver: Receiver, light: Light, kind: u32) -> f32 {
  let term = plainTerm(receiver, light.position, light.normal.xyz, 0.0, kind);
  let tag = tagOf(light.normal);
  if (tag == 0u || kind == LightKindDistant || kind == LightKindEmitter) { return term; }
  let cosine = dot(light.normal.xyz, safeNormalize(receiver.position - light.position.xyz));
  // A glossy VPL's cosine is squared `tag` times, and the term has it once already.
  if (kind == LightKindBounce) { return select(0.0, term * pow(cosine, f32((1u << tag) - 1u)), cosine > 0.1); }
  let cones = loadSources(loadScene(scene).sources).spotCones;
  return term * spotFactor(loadSpotCone(nthSpotCone(cones, tag - 1u)), cosine);
}

fn visibilityOf(scene: u32, origin: vec3f, light: Light, kind: u32) -> vec3f {
  let isDistant = kind == LightKindDistant;
  let direction = light.position.xyz - select(origin, vec3f(), isDistant);
  return transmittance(scene, origin, direction, select(0.99997, HUGE, isDistant));
}

/** The geometry term times the visibility. Where the term is zero, no ray is traced. */
fn traceEntry(scene: u32, receiver: Receiver, light: Light, kind: u32) -> vec3f {
  let term = geometryTerm(scene, receiver, light, kind);
  if (term <= 0.0) { return vec3f(); }
  return term * visibilityOf(scene, receiver.position, light, kind);
}
