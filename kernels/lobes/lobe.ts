// The records that a BSDF is made of.

// The groups of lobes, as bits of a mask.
/** The Lambertian reflection. */
export const DIFFUSE = 1;
/** Every other lobe that has a pdf. */
export const ROUGH = 2;
/** Delta lobes that turn the ray: mirrors and smooth solid glass. */
export const SPECULAR = 4;
/** The delta lobe that goes straight on: partial coverage, and smooth sheets of glass. */
export const NULL = 8;
export const DELTA = SPECULAR | NULL;
export const ALL_LOBES = DIFFUSE | ROUGH | DELTA;

/** Stands for the null lobe among the numbers of the specular ones. */
export const NULL_LOBE = -1;

/** The room for each rough lobe. */
export const LOBE_BYTES: usize = 144;

/** What all rough lobes have. Each kind extends it with its own parameters. */
@unmanaged
export class Lobe {
  albedo: v128;
  normal: v128;
  /** A `LobeKind`. */
  kind: i32;
  /** The albedo's brightness. Lobes are sampled in proportion to it. */
  weight: f32;
  /** GGX's α, or that of a GGX lobe as wide. */
  alpha: f32;
  /** The albedo's brightness when seen along the normal. */
  headOn: f32;
  /** The share of the albedo that goes back to the side it came from; roughly, if it is not 0 or 1. */
  reflected: f32;
}

@unmanaged
export class SpecularLobe {
  albedo: v128;
  direction: v128;
  /** The albedo's brightness. */
  weight: f32;
  /** The far side's index over the near side's; 1 for a reflection. */
  eta: f32;
  transmits: bool;
}

@unmanaged
export class BsdfSample {
  direction: v128;
  /** f·cos θ over the pdf. */
  weight: v128;
  /** In solid angle, over all the lobes that are kept; 0 for a delta lobe. */
  pdf: f32;
  /** That of the lobe that was drawn: `DIFFUSE`, `ROUGH`, `SPECULAR` or `NULL`. */
  group: i32;
  /** For a delta lobe, its number in `Bsdf.specular`, or `NULL_LOBE`; and the probability that it was drawn with. */
  lobe: i32;
  pmf: f32;
  /** The index of the medium that the ray goes into, over that of the one it came through. */
  eta: f32;
  /** The ray leaves on the other side of the surface. */
  transmits: bool;
}

/** Whether the backdrop is still seen beyond this sample: it goes on through a hole or through clear glass. */
// @inline
export function keepsView(sample: BsdfSample): bool {
  return sample.pdf === 0 && sample.transmits;
}
