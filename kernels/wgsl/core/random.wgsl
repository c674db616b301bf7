fn hash(seed: u32) -> u32 {
  var value = (seed ^ (seed >> 16u)) * 0x7feb352du;
  value = (value ^ (value >> 15u)) * 0x846ca68bu;
  return value ^ (value >> 16u);
}

fn hashPair(seed: u32, value: u32) -> u32 { return hash(seed ^ (hash(value + GOLDEN) + (seed << 6u))); }
fn toUnit(bits: u32) -> f32 { return f32(bits >> 8u) / 16777216.0; }
fn randomUnit(seed: u32, value: u32) -> f32 { return toUnit(hashPair(seed, value)); }
fn latticePhase(cell: vec2u) -> u32 { return cell.x * 0xc13fa9a9u + cell.y * 0x91e10da5u; }

/** The high word of bits · count. */
fn toIndex(bits: u32, count: u32) -> u32 {
  let a = vec2u(bits & 0xffffu, bits >> 16u);
  let b = vec2u(count & 0xffffu, count >> 16u);
  let middle = a.y * b.x + ((a.x * b.x) >> 16u);
  return a.y * b.y + (middle >> 16u) + ((a.x * b.y + (middle & 0xffffu)) >> 16u);
}

/** Card `index` of a shuffled deck of `count`. Each step permutes a power of two, and repeats until it lands inside. */
fn shuffled(index: u32, count: u32, seed: u32) -> u32 {
  let bits = firstLeadingBit(count) + 1u;
  let mask = (1u << bits) - 1u;
  var card = index;
  loop {
    for (var turn = 0u; turn < 3u; turn++) {
      card = (card * GOLDEN + (seed >> (10u * turn))) & mask;
      card ^= card >> ((bits + 1u) / 2u);
    }
    if (card < count) { break; }
  }
  return card;
}
