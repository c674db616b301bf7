// The kinds of light, as in kernels/lights/light.ts and kernels/lights/kinds.

fn isDistant(kind: u32) -> bool { return kind == LightKindDistant; }
fn isOriented(kind: u32) -> bool { return kind >= LightKindEmitter; }
fn isDirect(kind: u32) -> bool { return kind != LightKindBounce; }

fn spotFactor(cone: Fixture, cosine: f32) -> f32 {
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

fn measuredFactor(fixture: Fixture, direction: vec3f) -> f32 {
  let flat = vec2f(dot(direction, fixture.across.xyz), dot(direction, fixture.along.xyz));
  let azimuth = select(0.0, atan2(flat.y, flat.x), any(flat != vec2f()));
  let polar = acos(clamp(dot(direction, fixture.nadir.xyz), -1.0, 1.0));
  let u = (azimuth / radians(360.0) + 1.0) * f32(fixture.columns);
  let v = saturate(polar / radians(180.0)) * f32(fixture.rows - 1u);
  let row = min(u32(v), fixture.rows - 2u);
  let starts = vec2u(row, row + 1u) * fixture.columns;
  let left = starts + u32(u) % fixture.columns;
  let right = starts + (u32(u) + 1u) % fixture.columns;
  let values = fixture.profile;
  let rows = mix(
    vec2f(floatAt(values, left.x), floatAt(values, left.y)),
    vec2f(floatAt(values, right.x), floatAt(values, right.y)),
    fract(u),
  );
  return saturate(mix(rows.x, rows.y, v - f32(row)));
}

/** A glossy VPL's cosine is squared so many times, and the term has it once already. */
fn bounceBeam(cosine: f32, squarings: u32) -> f32 {
  var power = max(0.0, cosine);
  var product = power;
  for (var i = squarings; i > 1u; i--) {
    power = select(0.0, power * power, power > FAINT);
    product *= power;
  }
  return product;
}

fn hasBeam(light: Light, kind: u32) -> bool {
  return (kind == LightKindPoint || kind == LightKindBounce) && tagOf(light.normal) != 0u;
}

/** The profile in a unit direction, over what the traits say. */
fn beamOf(scene: u32, light: Light, kind: u32, direction: vec3f) -> f32 {
  let tag = tagOf(light.normal);
  let cosine = dot(light.normal.xyz, direction);
  if (kind == LightKindBounce) { return bounceBeam(cosine, tag); }
  let fixture = loadFixture(nthFixture(loadSources(loadScene(scene).sources).fixtures, tag - 1u));
  let factor = spotFactor(fixture, cosine);
  if (fixture.profile == 0u) { return factor; }
  return factor * measuredFactor(fixture, direction);
}
