// Entries of the lighting matrix.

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
  if (isDistant(kind)) { return max(0.0, dot(receiver.normal, position.xyz)); }
  let way = position.xyz - receiver.position;
  let received = max(0.0, dot(receiver.normal, way));
  let squared = lengthSquared(way) + (spread + 1e-18);
  if (!isOriented(kind)) { return received / (squared * sqrt(squared)); }
  return (received * max(0.0, -dot(normal, way))) / (squared * max(squared, position.w * receiver.clampScale));
}

fn geometryTerm(scene: u32, receiver: Receiver, light: Light, kind: u32) -> f32 {
  let term = plainTerm(receiver, light.position, light.normal.xyz, 0.0, kind);
  if (!hasBeam(light, kind)) { return term; }
  return term * beamOf(scene, light, kind, safeNormalize(receiver.position - light.position.xyz));
}

fn visibilityOf(scene: u32, origin: vec3f, light: Light, kind: u32) -> vec3f {
  let direction = light.position.xyz - select(origin, vec3f(), isDistant(kind));
  return transmittance(scene, origin, direction, select(0.99997, HUGE, isDistant(kind)));
}

/** The geometry term times the visibility. Where the term is zero, no ray is traced. */
fn traceEntry(scene: u32, receiver: Receiver, light: Light, kind: u32) -> vec3f {
  let term = geometryTerm(scene, receiver, light, kind);
  if (term <= 0.0) { return vec3f(); }
  return term * visibilityOf(scene, receiver.position, light, kind);
}
