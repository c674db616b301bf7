// Upper bounds on the geometry term between a cluster of lights and a receiver (Walter et al. 2005).

/** The largest cosine between `axis` and a vector in a box. */
fn maxCosine(axis: vec3f, centre: vec3f, radii: vec3f) -> f32 {
  let tangent = tangentOf(axis);
  let bitangent = cross(axis, tangent);
  let z = dot(axis, centre) + dot(abs(axis), radii);
  let across = abs(vec2f(dot(tangent, centre), dot(bitangent, centre)));
  let reach = vec2f(dot(abs(tangent), radii), dot(abs(bitangent), radii));
  // In front of the plane the nearest corner has the largest cosine, and behind it the farthest.
  let corner = select(across + reach, max(vec2f(), across - reach), z > 0.0);
  return z / sqrt(dot(corner, corner) + z * z + 1e-36);
}

/** cos(max(0, θ − β)), or 0 if that is negative. */
fn widen(cosTheta: f32, cosBeta: f32) -> f32 {
  if (cosTheta >= cosBeta) { return 1.0; }
  return max(0.0, cosTheta * cosBeta + safeSqrt(1.0 - cosTheta * cosTheta) * safeSqrt(1.0 - cosBeta * cosBeta));
}

/** Bounds the product of both cosines, for receivers within `radii` of `position` whose normals are in `cone`. */
fn cosineBound(node: LightNode, position: vec3f, radii: vec3f, cone: vec4f) -> f32 {
  let isNear = f32(!isDistant(kindOf(node)));
  let centre = (node.low.xyz + node.high.xyz) * 0.5 - position * isNear;
  let reach = (node.high.xyz - node.low.xyz) * 0.5001 + radii * isNear;
  let received = widen(maxCosine(cone.xyz, centre, reach), cone.w);
  if (!isOriented(kindOf(node))) { return received; }
  return received * widen(maxCosine(node.axis.xyz, -centre, reach), node.high.w);
}

/** Bounds the brightness of a cluster's unshadowed light on one row. */
fn lightBound(node: LightNode, receiver: Receiver) -> f32 {
  let bound = node.intensity.w * cosineBound(node, receiver.position, vec3f(), vec4f(receiver.normal, 1.0));
  if (isDistant(kindOf(node))) { return bound; }
  let gap = max(vec3f(), max(node.low.xyz - receiver.position, receiver.position - node.high.xyz));
  return bound / max(lengthSquared(gap) + 1e-18, node.low.w * receiver.clampScale);
}
