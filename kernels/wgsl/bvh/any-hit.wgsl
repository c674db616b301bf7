// Shadow rays through the SBVH, depth first, one to a thread.

/** Each level leaves at most three children waiting. */
const STACK_SIZE = 3 * MAX_DEPTH + 4;

var<private> waiting: array<u32, STACK_SIZE>;

/** What is left of a ray's light behind the triangles of one leaf. */
fn passLeaf(scene: u32, ray: ShearedRay, leaf: u32, before: Passing) -> Passing {
  var passing = before;
  let crossings = crossTriangles(ray, leaf);
  for (var lanes = crossings.lanes; lanes != 0u; lanes &= lanes - 1u) {
    let index = firstTrailingBit(lanes);
    let plane = crossPlane(ray, leaf, index);
    if (plane.distance == 0.0) { continue; }
    let tag = wordAt(leaf + offsetOfBvhLeafTriangles, index);
    if ((tag & SEE_THROUGH) == 0u) { return Passing(); }
    let hit = SurfaceHit(tag ^ SEE_THROUGH, crossings.u[index], crossings.v[index], plane);
    passing = passSurface(loadScene(scene), hit, ray.direction, passing);
  }
  return passing;
}

fn metChildren(node: u32, origin: vec3f, inverse: vec3f, reach: f32) -> vec4<bool> {
  let low = node + vec3u(offsetOfBvhNodeLowX, offsetOfBvhNodeLowY, offsetOfBvhNodeLowZ);
  let high = node + vec3u(offsetOfBvhNodeHighX, offsetOfBvhNodeHighY, offsetOfBvhNodeHighZ);
  let entry = select(low, high, inverse < vec3f());
  let exit = select(high, low, inverse < vec3f());
  let near = max(
    max((loadVector(entry.x) - origin.x) * inverse.x, (loadVector(entry.y) - origin.y) * inverse.y),
    max((loadVector(entry.z) - origin.z) * inverse.z, vec4f()),
  );
  let far = min(
    min((loadVector(exit.x) - origin.x) * inverse.x, (loadVector(exit.y) - origin.y) * inverse.y),
    min((loadVector(exit.z) - origin.z) * inverse.z, vec4f(reach)),
  );
  return near <= far * BOX_SLACK;
}

/** The share of each colour that gets from `origin` to `origin + reach·direction`, through all glass. */
fn transmittance(scene: u32, origin: vec3f, direction: vec3f, reach: f32) -> vec3f {
  ownRays++;
  let ray = shearRay(origin, direction, reach);
  let inverse = select(vec3f(1.0), vec3f(-1.0), direction < vec3f()) / max(vec3f(1e-20), abs(direction));
  var passing = Passing(vec3f(1.0), vec3f());
  waiting[0] = loadScene(scene).root;
  var count = 1u;
  while (count > 0u && max3(passing.light) > 0.0) {
    count--;
    let node = waiting[count];
    if ((node & LEAF) != 0u) {
      passing = passLeaf(scene, ray, node - LEAF, passing);
      continue;
    }
    let met = metChildren(node, origin, inverse, reach);
    let children = select(vec4u(), loadWords(node + offsetOfBvhNodeChildren), met);
    for (var i = 0u; i < 4u; i++) {
      waiting[count] = children[i];
      count += u32(children[i] != 0u);
    }
  }
  return passing.light * exp(-max(passing.opticalDepth, vec3f()));
}
