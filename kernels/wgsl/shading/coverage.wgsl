// What a surface does to a shadow ray that passes all glass but lenses.

struct SurfaceHit {
  triangle: u32,
  u: f32,
  v: f32,
  plane: PlaneHit,
}

/** What one surface does to a ray. */
struct Passing {
  light: vec3f,
  /** Leaving a solid adds σ·t, and entering one takes it away. */
  opticalDepth: vec3f,
  front: bool,
  solid: bool,
}

fn instanceOf(scene: Scene, triangle: u32) -> Instance {
  let cell = triangle >> scene.guideShift;
  var first = wordAt(scene.instanceGuide, cell);
  var last = wordAt(scene.instanceGuide, cell + 1u);
  while (first < last) {
    let middle = (first + last + 1u) >> 1u;
    if (wordAt(scene.firstTriangles, middle) <= triangle) { first = middle; } else { last = middle - 1u; }
  }
  return loadInstance(nthInstance(scene.instances, first));
}

/** Four floats of a vertex attribute at a hit, of which `size` belong to it. */
fn attributeAt(instance: Instance, values: u32, size: u32, hit: SurfaceHit) -> vec4f {
  let weights = vec3f(1.0 - hit.u - hit.v, hit.u, hit.v);
  var sum = vec4f();
  for (var corner = 0u; corner < 3u; corner++) {
    let vertex = wordAt(instance.indices, 3u * (hit.triangle - instance.firstTriangle) + corner);
    sum += loadVector(values + 4u * size * vertex) * weights[corner];
  }
  return sum;
}

/** The base colour's map, and the opacity's, the metal's and the transmission's. One loop keeps the shader small. */
fn mapsAt(scene: Scene, instance: Instance, material: Material, hit: SurfaceHit) -> mat2x3f {
  let maps = vec4u(material.opacityMap, material.metallicMap, material.transmissionMap, material.baseColorMap);
  var colour = vec3f(1.0);
  var channels = vec3f(1.0);
  for (var i = 0u; i < select(4u, 1u, material.transmission == 0.0); i++) {
    if (maps[i] == 0u) { continue; }
    let map = loadTextureMap(maps[i]);
    let uvs = select(instance.uv1, instance.uv0, map.uvSet == 0u);
    var uv = vec2f();
    if (uvs != 0u) { uv = attributeAt(instance, uvs, 2u, hit).xy; }
    let value = readMap(scene, map, uv);
    if (i < 3u) { channels[i] = value[map.channel]; } else { colour = value.rgb; }
  }
  return mat2x3f(colour, channels);
}

/** The share that passes two parallel faces, with all the bounces between them. */
fn sheetTransmittance(cosine: f32, eta: f32) -> f32 {
  let beyondSquared = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
  if (beyondSquared <= 0.0) { return 0.0; }
  let beyond = sqrt(beyondSquared);
  let parallel = (eta * cosine - beyond) / (eta * cosine + beyond);
  let perpendicular = (cosine - eta * beyond) / (cosine + eta * beyond);
  let fresnel = (parallel * parallel + perpendicular * perpendicular) * 0.5;
  return (1.0 - fresnel) / (1.0 + fresnel);
}

fn passSurface(scene: Scene, hit: SurfaceHit, direction: vec3f) -> Passing {
  let instance = instanceOf(scene, hit.triangle);
  let material = loadMaterial(instance.material);
  let cosine = dot(normalize(hit.plane.normal), normalize(direction)) * instance.handedness;
  let solid = material.transmission > 0.0 && !material.thin;
  if (material.dome) { return Passing(vec3f(1.0), vec3f(), cosine < 0.0, solid); }
  let maps = mapsAt(scene, instance, material, hit);
  var vertexColour = vec4f(1.0);
  if (instance.colors != 0u) { vertexColour = attributeAt(instance, instance.colors, 4u, hit); }
  let alpha = material.opacity * maps[1].x * select(1.0, vertexColour.a, material.vertexAlpha);
  let coverage = select(saturate(alpha), f32(alpha >= material.alphaCutoff), material.alphaCutoff >= 0.0);
  if (coverage == 0.0 || material.transmission == 0.0 || instance.lens != 0u) {
    return Passing(vec3f(1.0 - coverage), vec3f(), cosine < 0.0, solid);
  }

  let glass = material.transmission * maps[1].z * (1.0 - material.metallic * maps[1].y);
  let sheet = material.baseColor.rgb * maps[0] * vertexColour.rgb * sheetTransmittance(abs(cosine), material.ior);
  // A ray crosses a solid twice, and a slab should pass what a sheet does.
  let passed = select(sqrt(max(sheet, vec3f())), sheet, material.thin);
  let depth = material.absorption.rgb * (hit.plane.distance * length(direction) * sign(cosine));
  return Passing(1.0 - coverage + passed * (coverage * glass), select(vec3f(), depth, solid), cosine < 0.0, solid);
}
