// The see-through surfaces that one shadow ray has crossed, in any order. Each counts once, however many of its
// triangles the ray meets there.

struct SurfaceCrossing {
  light: vec3f,
  distance: f32,
  slack: f32,
  front: bool,
  solid: bool,
}

/** Those past so many are not compared with each other. Private memory is scarce. */
const LISTED_CROSSINGS = 8u;

var<private> crossed: array<SurfaceCrossing, LISTED_CROSSINGS>;
var<private> crossedCount: u32;
var<private> unlistedLight: vec3f;
var<private> crossedDepth: vec3f;

fn beginCrossings() {
  crossedCount = 0u;
  unlistedLight = vec3f(1.0);
  crossedDepth = vec3f();
}

fn addCrossing(plane: PlaneHit, passing: Passing) {
  if (!passing.solid && all(passing.light >= vec3f(1.0))) { return; }
  let crossing = SurfaceCrossing(passing.light, plane.distance, plane.slack, passing.front, passing.solid);
  for (var i = 0u; i < crossedCount; i++) {
    let known = crossed[i];
    if (abs(known.distance - plane.distance) > min(plane.slack, known.slack) || known.solid != passing.solid) { continue; }
    // The ray leaves one solid and enters the next.
    if (passing.solid && known.front != passing.front) { continue; }
    if (passing.front && !known.front) { crossed[i] = crossing; }
    return;
  }
  crossedDepth += passing.opticalDepth;
  if (crossedCount == LISTED_CROSSINGS) {
    unlistedLight *= passing.light;
    return;
  }
  crossed[crossedCount] = crossing;
  crossedCount++;
}

/** The share of each colour that gets through all of them. */
fn passCrossings() -> vec3f {
  var light = unlistedLight;
  for (var i = 0u; i < crossedCount; i++) { light *= crossed[i].light; }
  return light * exp(-max(crossedDepth, vec3f()));
}
