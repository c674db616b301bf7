// Shadow rays have no width, so they read only the finest level of a texture.

fn texel(scene: Scene, image: Texture, place: vec2u) -> vec4f {
  let index = place.y * image.width + place.x;
  if (image.format == TexelFormatFloats) { return vectorAt(image.texels, index); }
  let bytes = (vec4u(wordAt(image.texels, index)) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u);
  let values = scene.byteValues + 1024u * image.format;
  return vec4f(floatAt(values, bytes.r), floatAt(values, bytes.g), floatAt(values, bytes.b), f32(bytes.a) / 255.0);
}

fn readMap(scene: Scene, map: TextureMap, uv: vec2f) -> vec4f {
  let image = loadTexture(map.texture);
  let size = vec2i(vec2u(image.width, image.height));
  let wraps = vec2u(map.wrapU, map.wrapV);
  let repeats = wraps == vec2u(WrapRepeat);
  let mapped = map.uAxis.xy * uv.x + map.vAxis.xy * uv.y + map.offset.xy;
  let mirrored = select(mapped, 1.0 - abs(fract(mapped * 0.5) * 2.0 - 1.0), wraps == vec2u(WrapMirror));
  let scaled = saturate(select(mirrored, fract(mapped), repeats)) * vec2f(size);
  // From the centre of a texel, the bilinear filter reads that texel alone.
  let place = select(scaled, min(floor(scaled), vec2f(size - 1)) + 0.5, map.nearest) - 0.5;
  var sum = vec4f();
  for (var corner = 0; corner < 4; corner++) {
    let index = vec2i(floor(place)) + vec2i(corner & 1, corner >> 1u);
    let weights = 1.0 - abs(place - vec2f(index));
    let wrapped = select(clamp(index, vec2i(), size - 1), (index + size) % size, repeats);
    sum += texel(scene, image, vec2u(wrapped)) * weights.x * weights.y;
  }
  return sum;
}
