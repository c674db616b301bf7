// Puts a cut's columns in the order of a Hilbert curve over the slice's hemisphere, direct light first.

fn hilbertIndex(cell: vec2u) -> u32 {
  var place = cell;
  var index = 0u;
  for (var half = u32(SIDE / 2); half > 0u; half /= 2u) {
    let right = u32((place.x & half) != 0u);
    let up = u32((place.y & half) != 0u);
    index += half * half * ((3u * right) ^ up);
    // The lower quadrants are transposed, and the right one of them also reversed.
    if (up == 0u) { place = select(place.yx, ~place.yx, right == 1u); }
  }
  return index;
}

fn directionKey(node: LightNode, slice: Slice) -> u32 {
  let axis = slice.cone.xyz;
  let tangent = tangentOf(axis);
  let direction = safeNormalize(node.centroid.xyz - select(centreOf(slice), vec3f(), isDistant(kindOf(node))));
  // Lambert's equal-area map, with what lies well behind pushed to the border.
  let stretch = (SIDE * HORIZON_RADIUS) / sqrt(dot(direction, axis) + POLE_OFFSET);
  let place = vec2f(dot(direction, tangent), dot(direction, cross(axis, tangent))) * stretch + SIDE / 2;
  let cell = vec2u(clamp(place, vec2f(), vec2f(SIDE - 1)));
  return hilbertIndex(cell) + u32(!isDirect(kindOf(node))) * SIDE * SIDE;
}

/** Writes the columns that have a node to the spare list. Returns their number, and how many are direct light. */
fn orderByDirection(cut: Cut, keys: u32) -> vec2u {
  let slice = loadSlice(cut.slice);
  var own = vec4f();
  for (var j = lane; j < cut.count; j += LANES) {
    putWord(keys, j, NONE);
    if (columnOf(cut, j).node == 0u) { continue; }
    let node = loadLightNode(columnOf(cut, j).node);
    putWord(keys, j, (directionKey(node, slice) << INDEX_BITS) | j);
    own += vec4f(1.0, f32(isDirect(kindOf(node))), 0.0, 0.0);
  }
  let counts = vec2u(sumOverGroup(own).xy);
  sortWords(keys, cut.count);
  for (var j = lane; j < counts.x; j += LANES) {
    storeColumn(nthColumn(cut.spare, j), columnOf(cut, wordAt(keys, j) & INDEX_MASK));
  }
  return counts;
}
