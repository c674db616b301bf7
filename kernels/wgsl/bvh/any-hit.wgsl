// Shadow rays through the flattened tree and then the placed meshes, depth first, one to a thread.

/** Each level of the top tree and of a mesh's leaves at most three children waiting. */
const STACK_SIZE = 6 * MAX_DEPTH + 8;

var<private> waiting: array<u32, STACK_SIZE>;

/** Whether the triangles of one leaf stop a ray. Those that only dim it are added to its crossings. */
fn leafBlocks(scene: u32, ray: ShearedRay, leaf: Leaf) -> bool {
  let crossings = crossTriangles(ray, leaf);
  for (var lanes = crossings.lanes; lanes != 0u; lanes &= lanes - 1u) {
    let index = firstTrailingBit(lanes);
    let plane = crossPlane(ray, leaf, index);
    if (plane.distance == 0.0) { continue; }
    let tag = leaf.tags[index];
    if ((tag & SEE_THROUGH) == 0u) { return true; }
    let hit = SurfaceHit(tag ^ SEE_THROUGH, crossings.u[index], crossings.v[index], plane);
    let passing = passSurface(loadScene(scene), hit, ray.direction);
    if (max3(passing.light) == 0.0) { return true; }
    addCrossing(plane, passing);
  }
  return false;
}

/** A ray for box tests. Moving the origin both ways widens every box. */
struct BoxRay {
  nearOrigin: vec3f,
  farOrigin: vec3f,
  inverse: vec3f,
}

fn aimAtBoxes(origin: vec3f, direction: vec3f, margin: vec3f) -> BoxRay {
  let signs = select(vec3f(1.0), vec3f(-1.0), direction < vec3f());
  return BoxRay(origin + margin * signs, origin - margin * signs, signs / max(vec3f(1e-20), abs(direction)));
}

/** The ray in the space of a placed mesh, with a margin for the rounding. */
fn enterMesh(placement: Placement, ray: ShearedRay) -> BoxRay {
  let toMesh = mat3x3f(placement.inverseX.xyz, placement.inverseY.xyz, placement.inverseZ.xyz);
  let away = ray.origin - placement.offset.xyz;
  let error = (max3(abs(away)) + placement.magnitude) * PLACEMENT_ERROR;
  return aimAtBoxes(toMesh * away, toMesh * ray.direction, (abs(toMesh[0]) + abs(toMesh[1]) + abs(toMesh[2])) * error);
}

fn metChildren(node: u32, ray: BoxRay, reach: f32) -> vec4<bool> {
  let low = node + vec3u(offsetOfBvhNodeLowX, offsetOfBvhNodeLowY, offsetOfBvhNodeLowZ);
  let high = node + vec3u(offsetOfBvhNodeHighX, offsetOfBvhNodeHighY, offsetOfBvhNodeHighZ);
  let inverse = ray.inverse;
  let entry = select(low, high, inverse < vec3f());
  let exit = select(high, low, inverse < vec3f());
  let ahead = ray.nearOrigin;
  let behind = ray.farOrigin;
  let near = max(
    max((loadVector(entry.x) - ahead.x) * inverse.x, (loadVector(entry.y) - ahead.y) * inverse.y),
    max((loadVector(entry.z) - ahead.z) * inverse.z, vec4f()),
  );
  let far = min(
    min((loadVector(exit.x) - behind.x) * inverse.x, (loadVector(exit.y) - behind.y) * inverse.y),
    min((loadVector(exit.z) - behind.z) * inverse.z, vec4f(reach)),
  );
  return near <= far * BOX_SLACK;
}

/** The share of each colour that gets from `origin` to `origin + reach·direction`, through all glass. */
fn transmittance(scene: u32, origin: vec3f, direction: vec3f, reach: f32) -> vec3f {
  ownRays++;
  let ray = shearRay(origin, direction, reach);
  let outside = aimAtBoxes(origin, direction, vec3f());
  var boxRay = outside;
  var blocked = false;
  beginCrossings();
  // The first `topCount` entries belong to the top level. The rest are of the flattened tree, and later of a mesh.
  waiting[0] = loadScene(scene).topLevel;
  var topCount = u32(waiting[0] != 0u);
  waiting[topCount] = loadScene(scene).root;
  var count = topCount + 1u;
  var placement = 0u;
  while (count > 0u && !blocked) {
    let atTop = count == topCount;
    if (atTop) { boxRay = outside; }
    count--;
    let node = waiting[count];
    if ((node & LEAF) == 0u) {
      let children = select(vec4u(), loadWords(node + offsetOfBvhNodeChildren), metChildren(node, boxRay, reach));
      for (var i = 0u; i < 4u; i++) {
        waiting[count] = children[i];
        count += u32(children[i] != 0u);
      }
      if (atTop) { topCount = count; }
    } else if (atTop) {
      placement = node - LEAF;
      boxRay = enterMesh(loadPlacement(placement), ray);
      waiting[count] = loadPlacement(placement).root;
      topCount = count;
      count++;
    } else {
      blocked = leafBlocks(scene, ray, readLeaf(node - LEAF, placement));
    }
  }
  if (blocked) { return vec3f(); }
  return passCrossings();
}
