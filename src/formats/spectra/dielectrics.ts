/** Near 589 nm. The plain names are Mitsuba's, and the optical glasses pbrt's. */
const INDICES: Record<string, number> = {
  vacuum: 1,
  helium: 1.000036,
  hydrogen: 1.000132,
  air: 1.000277,
  'carbon dioxide': 1.00045,
  water: 1.333,
  acetone: 1.36,
  ethanol: 1.361,
  'carbon tetrachloride': 1.461,
  glycerol: 1.4729,
  benzene: 1.501,
  'silicone oil': 1.52045,
  bromine: 1.661,
  'water ice': 1.31,
  'fused quartz': 1.458,
  pyrex: 1.47,
  'acrylic glass': 1.49,
  polypropylene: 1.49,
  bk7: 1.5046,
  'sodium chloride': 1.544,
  amber: 1.55,
  pet: 1.575,
  diamond: 2.419,
  'glass-bk7': 1.5168,
  'glass-baf10': 1.67,
  'glass-fk51a': 1.4866,
  'glass-lasf9': 1.8503,
  // Despite their names, pbrt fills these three with Schott's SF5, SF10 and SF11.
  'glass-f5': 1.6727,
  'glass-f10': 1.7283,
  'glass-f11': 1.7847,
};

/** Of pbrt's glasses, from Schott's catalogue. */
const ABBE_NUMBERS = new Map(
  Object.entries({ bk7: 64.17, baf10: 47.11, fk51a: 84.47, lasf9: 32.17, f5: 32.25, f10: 28.53, f11: 25.68 }),
);

/** `Material.dispersion` of a glass such as "glass-BK7". */
export function namedDispersion(name: string): number | undefined {
  const abbe = ABBE_NUMBERS.get(/^glass-(\w+)$/.exec(name.toLowerCase())?.[1] ?? '');
  return abbe && 20 / abbe;
}

/** The index of refraction of a substance such as "water" or "glass-BK7". */
export function namedIor(name: string): number | undefined {
  const key = name.toLowerCase();
  return Object.hasOwn(INDICES, key) ? INDICES[key] : undefined;
}
