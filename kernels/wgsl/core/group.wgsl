// What a workgroup's lanes do together. All lanes must make each call. Sums are taken in a fixed order, so that the
// picture does not depend on scheduling.

var<workgroup> partials: array<vec4f, LANES>;
var<workgroup> combined: vec4f;
var<workgroup> announced: u32;

/** The lanes see each other's earlier writes after this, as they do after every other call in this file. */
fn synchronise() {
  storageBarrier();
  workgroupBarrier();
}

/** The first lane's value, in a form that the compiler lets decide over barriers. */
fn agreed(value: u32) -> u32 {
  storageBarrier();
  if (lane == 0u) { announced = value; }
  return workgroupUniformLoad(&announced);
}

fn sumOverGroup(value: vec4f) -> vec4f {
  partials[lane] = value;
  synchronise();
  if (lane == 0u) {
    var sum = vec4f();
    for (var i = 0u; i < LANES; i++) {
      let own = partials[i];
      partials[i] = sum;
      sum += own;
    }
    combined = sum;
  }
  return workgroupUniformLoad(&combined);
}

/** The part of the last `sumOverGroup` that came from the lanes before this one. */
fn sumBeforeLane() -> vec4f { return partials[lane]; }

fn maxOverGroup(value: vec4f) -> vec4f {
  partials[lane] = value;
  synchronise();
  if (lane == 0u) {
    var most = value;
    for (var i = 1u; i < LANES; i++) { most = max(most, partials[i]); }
    combined = most;
  }
  return workgroupUniformLoad(&combined);
}

struct Run {
  first: u32,
  end: u32,
}

/** This lane's part of a list. The parts follow each other in the order of the lanes. */
fn ownRun(count: u32) -> Run { return Run(shareOf(count, lane, LANES), shareOf(count, lane + 1u, LANES)); }

/** A bitonic sort whose comparisons all ascend, so that the list needs no padding. */
fn sortWords(list: u32, size: u32) {
  let count = agreed(size);
  for (var block = 2u; block < 2u * count; block *= 2u) {
    for (var gap = block / 2u; gap > 0u; gap /= 2u) {
      let flip = select(gap, block - 1u, 2u * gap == block);
      for (var pair = lane; pair < count; pair += LANES) {
        let low = 2u * pair - (pair & (gap - 1u));
        let high = low ^ flip;
        if (high >= count) { continue; }
        let a = wordAt(list, low);
        let b = wordAt(list, high);
        putWord(list, low, min(a, b));
        putWord(list, high, max(a, b));
      }
      storageBarrier();
    }
  }
}
