/** Whole, with commas between thousands. */
export const count = (n: number): string => String(Math.round(n)).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (n: number, noun: string): string =>
  `${count(n)} ${noun}${Math.round(n) === 1 ? '' : noun.endsWith('ss') ? 'es' : 's'}`;

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;

/** Empty for a method that estimates no error. */
export const accuracy = ({ estimatedError, passes = 1 }: { estimatedError?: number; passes?: number }): string =>
  estimatedError === undefined ? '' : `estimated error ${percent(estimatedError)} after ${plural(passes, 'pass')}`;

export const megabytes = (bytes: number): string => `${(bytes / 1024 ** 2).toFixed(bytes < 1024 ** 2 ? 2 : 1)} MB`;

export function duration(seconds: number, decimals = 1): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${seconds.toFixed(decimals)} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/** The flag for an option: "--cut-size" for "cutSize". */
export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
