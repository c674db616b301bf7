/** A file or scene that can't be used. The message names the file, the place in it and the cause. */
export class InputError extends Error {
  override name = 'InputError';

  constructor(
    readonly file: string,
    readonly reason: string,
    /** Such as "line 12" or "mesh 3". */
    readonly place?: string,
  ) {
    super(`${file}${place ? `, ${place}` : ''}: ${reason}`);
  }
}

/** A wrong call: an option that is unknown, out of range or at odds with another. */
export class OptionError extends Error {
  override name = 'OptionError';
}
