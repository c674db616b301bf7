// What every kernel starts from. scripts/build-shaders.mjs wraps each function marked `@kernel` in an entry point.

const LANES = 64u;

/** One dispatch works on the items in [first, end). */
struct Launch {
  job: u32,
  first: u32,
  end: u32,
  /** The round or level, for kernels that run many times on one job. */
  step: u32,
}

@group(0) @binding(0) var<uniform> launch: Launch;
/** The low and the high word of the number of shadow rays. */
@group(0) @binding(1) var<storage, read_write> rayCount: array<atomic<u32>, 2>;

/** This thread's place in its workgroup. */
var<private> lane: u32;
var<private> ownRays: u32;

fn reportRays() {
  if (ownRays == 0u) { return; }
  if (atomicAdd(&rayCount[0], ownRays) > ~ownRays) { atomicAdd(&rayCount[1], 1u); }
}
