// The device's memory has the addresses of the CPU's heap. `loadWord` and `storeWord` depend on how many buffers it
// is split into, and come from src/backends/webgpu/banks.ts.

/** What the CPU's kernels write as −1. */
const NONE = 0xffffffffu;

fn loadFloat(at: u32) -> f32 { return bitcast<f32>(loadWord(at)); }
fn storeFloat(at: u32, value: f32) { storeWord(at, bitcast<u32>(value)); }
fn loadFlag(at: u32) -> bool { return extractBits(loadWord(at & ~3u), 8u * (at & 3u), 8u) != 0u; }

fn loadWords(at: u32) -> vec4u {
  return vec4u(loadWord(at), loadWord(at + 4u), loadWord(at + 8u), loadWord(at + 12u));
}

fn loadVector(at: u32) -> vec4f { return bitcast<vec4f>(loadWords(at)); }

fn storeVector(at: u32, value: vec4f) {
  storeFloat(at, value.x);
  storeFloat(at + 4u, value.y);
  storeFloat(at + 8u, value.z);
  storeFloat(at + 12u, value.w);
}

fn wordAt(list: u32, index: u32) -> u32 { return loadWord(list + 4u * index); }
fn floatAt(list: u32, index: u32) -> f32 { return loadFloat(list + 4u * index); }
fn vectorAt(list: u32, index: u32) -> vec4f { return loadVector(list + 16u * index); }
fn putWord(list: u32, index: u32, value: u32) { storeWord(list + 4u * index, value); }
fn putFloat(list: u32, index: u32, value: f32) { storeFloat(list + 4u * index, value); }
fn putVector(list: u32, index: u32, value: vec4f) { storeVector(list + 16u * index, value); }
