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

/** What a material's maps hold at a hit, or 1 where it has none. */
struct MapValues {
  opacity: f32,
  metallic: f32,
  transmission: f32,
  specular: f32,
  baseColor: vec3f,
  specularColor: vec3f,
}

/** One loop keeps the shader small. An opaque surface needs only the first map. */
fn mapsAt(scene: Scene, instance: Instance, material: Material, hit: SurfaceHit) -> MapValues {
  var maps = array(
    material.opacityMap, material.metallicMap, material.transmissionMap, material.specularMap,
    material.baseColorMap, material.specularColorMap,
  );
  var channels = vec4f(1.0);
  var colours = array(vec3f(1.0), vec3f(1.0));
  for (var i = 0u; i < select(6u, 1u, material.transmission == 0.0); i++) {
    if (maps[i] == 0u) { continue; }
    let map = loadTextureMap(maps[i]);
    let uvs = select(instance.uv1, instance.uv0, map.uvSet == 0u);
    var uv = vec2f();
    if (uvs != 0u) { uv = attributeAt(instance, uvs, 2u, hit).xy; }
    let value = readMap(scene, map, uv);
    if (i < 4u) { channels[i] = value[map.channel]; } else { colours[i - 4u] = value.rgb; }
  }
  return MapValues(channels.x, channels.y, channels.z, channels.w, colours[0], colours[1]);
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
  let alpha = material.opacity * maps.opacity * select(1.0, vertexColour.a, material.vertexAlpha);
  let coverage = select(saturate(alpha), f32(alpha >= material.alphaCutoff), material.alphaCutoff >= 0.0);
  if (coverage == 0.0 || material.transmission == 0.0 || instance.lens != 0u) {
    return Passing(vec3f(1.0 - coverage), vec3f(), cosine < 0.0, solid);
  }

  let glass = material.transmission * maps.transmission * (1.0 - material.metallic * maps.metallic);
  let tint = material.baseColor.rgb * maps.baseColor * vertexColour.rgb;
  let sheet = tint * sheetTransmittance(material, maps, abs(cosine));
  // A ray crosses a solid twice, and a slab should pass what a sheet does.
  let passed = select(sqrt(max(sheet, vec3f())), sheet, material.thin);
  let depth = material.absorption.rgb * (hit.plane.distance * length(direction) * sign(cosine));
  return Passing(1.0 - coverage + passed * (coverage * glass), select(vec3f(), depth, solid), cosine < 0.0, solid);
}
